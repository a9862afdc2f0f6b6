"""Checks files from pandas, XlsxWriter, LibreOffice and hdf5storage, written as their users write them.

Usage: check_spreadsheets.py SELFOPT [FOLDER]. With a folder, the files are kept there.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hdf5storage
import numpy as np
import pandas as pd
import xlsxwriter
from check_interop import ARRAYS, AXES, NAMES, cells

NOMINAL = np.array([25.0, 50, 3.125, 100])  # each error is 2% of its value
SIDES = AXES | {"Wd": ("disturbances", ""), "Wn": ("measurements", "")}
Frames = dict[str, pd.DataFrame]


def frames(labels: Callable[[str], Any]) -> Frames:
    return {
        key: pd.DataFrame(ARRAYS[key], labels(rows), labels(columns) if columns else [key])
        for key, (rows, columns) in SIDES.items()
    }


def with_errors_sorted(tables: Frames) -> Frames:
    return tables | {"Wn": tables["Wn"].sort_values("Wn")}


def write_with_pandas(folder: Path) -> None:
    named, plain = frames(NAMES.get), {key: pd.DataFrame(value) for key, value in ARRAYS.items()}
    variants: dict[str, tuple[Frames, dict[str, Any]]] = {
        "default": (plain, {}),
        "no-index": (plain, {"index": False}),
        "bare": (plain, {"index": False, "header": False}),
        "sorted": (plain | {"Wn": plain["Wn"].iloc[ARRAYS["Wn"].argsort()]}, {}),
        "from-one": (with_errors_sorted(frames(lambda side: range(1, len(NAMES[side]) + 1))), {}),
        "named": (with_errors_sorted(named), {}),
        "reset": ({key: table.reset_index() for key, table in named.items()}, {}),
        "turned": ({key: table.T for key, table in named.items()}, {}),
    }
    for name, (tables, options) in variants.items():
        (folder / f"pandas-{name}").mkdir()
        with pd.ExcelWriter(folder / f"pandas-{name}.xlsx") as book:
            for key, table in tables.items():
                table.to_excel(book, sheet_name=key, **options)
                table.to_csv(folder / f"pandas-{name}" / f"{key}.csv", **options)
    with pd.ExcelWriter(folder / "pandas-two-levels.xlsx") as book:
        pd.concat({key: named[key] for key in ("Gy", "Gyd", "Wn")}, axis=1).to_excel(book, sheet_name="Sensors")
        for key in ("Juu", "Jud", "Wd"):
            named[key].to_excel(book, sheet_name=key)
    with pd.ExcelWriter(folder / "pandas-one-sheet.xlsx") as book:
        for i, (key, table) in enumerate(named.items()):
            table.to_excel(book, index_label=key, startrow=7 * (i // 3), startcol=6 * (i % 3))


def write_with_xlsxwriter(path: Path, *, stored: float | str) -> None:
    """A title, a merged heading, units, percent cells, a hidden row, a footnote and an outdated hidden sheet.

    The errors are formulas, and `stored` is the value that goes with them.
    """
    with xlsxwriter.Workbook(path) as book:
        percent = book.add_format({"num_format": "0.0%"})
        sheet, old = book.add_worksheet("Plant"), book.add_worksheet("Last year")
        old.hide()
        for page, factor in [(sheet, 1), (old, 2)]:
            page.write("A1", "Column C101 at full load")
            page.merge_range("B3:C3", "Gy")
            page.merge_range("D3:F3", "Gyd")
            page.write_row("G3", ["Wn", "nominal_y"])
            page.write_row("A4", ["Sensor", *NAMES["inputs"], *NAMES["disturbances"]])
            page.write_row("B5", ["kg/h", "kg/h", "kg/h", "-", "$/t"])
            for i, name in enumerate(NAMES["measurements"]):
                page.write_row(5 + i, 0, [name, *factor * ARRAYS["Gy"][i], *ARRAYS["Gyd"][i]])
                page.write_formula(5 + i, 6, "=1/50", percent, stored)
                page.write(5 + i, 7, NOMINAL[i])
        sheet.set_row(7, options={"hidden": True})
        sheet.write("A11", "Source: simulation of 2 March")
        for column, key in [(0, "Juu"), (4, "Jud"), (9, "Wd")]:
            table = frames(NAMES.get)[key]
            sheet.write(12, column, key)
            sheet.write_row(13, column + 1, list(table.columns))
            for i, (label, row) in enumerate(table.iterrows()):
                sheet.write_row(14 + i, column, [label, *row])


def write_with_hdf5storage(folder: Path) -> None:
    variables = ARRAYS | {key: cells(names) for key, names in NAMES.items()}
    unrelated = {"time": np.arange(50.0), "z": 1j, "title": "run 14", "cost": np.ones(9)}
    files: dict[str, Any] = {"plain": variables | unrelated, "packed": {"plant": variables}}
    for name, contents in files.items():
        options = hdf5storage.Options(store_python_metadata=False, compress=name == "packed", compress_size_threshold=0)
        hdf5storage.writes(contents, filename=str(folder / f"hdf5storage-{name}.mat"), options=options)


def save_with_libreoffice(sources: list[Path], kind: str, folder: Path, scratch: Path) -> None:
    saved, profile = scratch / kind, (scratch / "profile").as_uri()
    export = {"xlsx": "xlsx", "csv": "csv:Text - txt - csv (StarCalc):59,34,76"}[kind]
    command = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", export, "--outdir"]
    subprocess.run([*command, str(saved), *map(str, sources)], check=True, capture_output=True)
    for source in sources:
        (saved / f"{source.stem}.{kind}").rename(folder / f"libreoffice-{source.stem}.{kind}")


def convert(selfopt: str, *arguments: Any) -> subprocess.CompletedProcess[str]:
    return subprocess.run([selfopt, "convert", *arguments], capture_output=True, text=True, check=False)


def check(selfopt: str, path: Path) -> None:
    run = convert(selfopt, path, "--format", "json")
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    for key, expected in ARRAYS.items():
        assert np.shape(found[key]) == expected.shape, (path.name, key, found[key])
        assert np.allclose(found[key], expected, rtol=1e-14, atol=0), (path.name, key, found[key])
    if not any(word in path.name for word in ("default", "no-index", "bare", "sorted", "from-one")):
        assert all(found[key] == names for key, names in NAMES.items()), (path.name, found)


def main() -> None:
    selfopt = sys.argv[1]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        folder = Path(sys.argv[2]) if len(sys.argv) > 2 else scratch / "theirs"
        folder.mkdir()
        write_with_pandas(folder)
        write_with_hdf5storage(folder)
        write_with_xlsxwriter(folder / "xlsxwriter.xlsx", stored=0.02)
        formulas, zeros, ours = (scratch / f"{name}.xlsx" for name in ("formulas", "zeros", "ours"))
        # LibreOffice calculates a formula without a value, but keeps XlsxWriter's default of 0.
        write_with_xlsxwriter(formulas, stored="")
        write_with_xlsxwriter(zeros, stored=0)
        assert convert(selfopt, folder / "pandas-named.xlsx", "-o", ours).returncode == 0
        save_with_libreoffice([formulas, zeros, ours, *folder.glob("*.xlsx")], "xlsx", folder, scratch)
        save_with_libreoffice([formulas, folder / "pandas-one-sheet.xlsx"], "csv", folder, scratch)
        for path in (formulas, zeros, (folder / "libreoffice-zeros.xlsx").rename(scratch / "kept.xlsx")):
            refusal = convert(selfopt, path).stderr
            assert "row 6, column G" in refusal and "recalculate" in refusal, (path.name, refusal)
        files = sorted(folder.iterdir())
        for path in files:
            check(selfopt, path)
    assert len(files) == 36
    print(f"{len(files)} files from pandas, XlsxWriter, LibreOffice and hdf5storage load")


if __name__ == "__main__":
    main()
