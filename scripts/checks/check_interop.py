"""Checks that files from SciPy, NumPy, openpyxl, XlsxWriter and Octave load, and that those programs read ours.

Usage: check_interop.py SELFOPT [FOLDER]. With a folder, the files are kept there.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
import xlsxwriter

# Every number is exact in single precision.
ARRAYS: dict[str, Any] = {
    "Gy": np.array([[1.5, -2], [0.25, 4], [3, 0], [-7, 1250.5]]),
    "Gyd": np.array([[0.5, 0, 1], [-1, 2, 0.125], [0, 6, -0.75], [8, 9, 10]]),
    "Juu": np.array([[2, 0.5], [0.5, 3]]),
    "Jud": np.array([[1, 0, -1], [0.25, 2, 5]]),
    "Wd": np.array([0.25, 8, 5]),
    "Wn": np.array([0.5, 1, 0.0625, 2]),
}
NAMES = {"measurements": ["T1", "Té", "F2", "P"], "inputs": ["steam", "reflux"], "disturbances": ["feed", "x", "price"]}
GROUPS = {"hot": ["T1", "Té"]}
AXES = {
    "Gy": ("measurements", "inputs"),
    "Gyd": ("measurements", "disturbances"),
    "Juu": ("inputs", "inputs"),
    "Jud": ("inputs", "disturbances"),
}

OCTAVE_WRITES = """
Gy = [1.5 -2; 0.25 4; 3 0; -7 1250.5]; Gyd = single([0.5 0 1; -1 2 0.125; 0 6 -0.75; 8 9 10]);
Juu = [2 0.5; 0.5 3]; Jud = sparse([1 0 -1; 0.25 2 5]); Wd = [0.25; 8; 5]; Wn = diag([0.5 1 0.0625 2]);
measurements = {'T1', 'Té', 'F2', 'P'}; inputs = char('steam', 'reflux'); disturbances = {'feed'; 'x'; 'price'};
groups.hot = {'T1', 'Té'};
plant = struct('Gy', Gy, 'Gyd', double(Gyd), 'Juu', Juu, 'Jud', full(Jud), 'Wd', Wd, 'Wn', diag(Wn), 'groups', groups);
plant.measurements = measurements; plant.inputs = cellstr(inputs); plant.disturbances = disturbances;
file = fopen('octave-jsonencode.json', 'w'); fputs(file, jsonencode(plant)); fclose(file);
save octave-struct-text.mat plant; save -v7 octave-struct-v7.mat plant; clear plant file;
cost = 12.5; F = ones(4, 3); t = 0:0.5:3; z = 1 + 2i; cube = ones(2, 2, 2); flag = true; count = int8([1 2]);
runs = struct('a', {1, 2}); mixed = {1, {'x', []}}; remark = sprintf('two\\n# name: Gy\\nlines'); nothing = '';
save -v6 octave-v6.mat; save -v7 octave-v7.mat;
scale = 2; model = @(x) scale * x; save octave-text.mat;
"""

OCTAVE_READS = """
ours = load('ours.mat');
assert(ours.Gy, [1.5 -2; 0.25 4; 3 0; -7 1250.5]); assert(ours.nominal_d, [1/3; pi; 1e-300]);
assert(ours.measurements, {'T1'; 'Té'; 'F2'; 'P'}); assert(ours.groups.hot, {'T1'; 'Té'});
assert(jsondecode(fileread('ours.json')).Gy, ours.Gy);
"""


def cells(names: list[str]) -> Any:
    return np.array(names, dtype=object)


def write_with_scipy(folder: Path) -> None:
    names = {key: cells(value) for key, value in NAMES.items()} | {"groups": {"hot": cells(GROUPS["hot"])}}
    unrelated = {"time": np.arange(50), "z": 1j, "cube": np.ones((2, 2, 2)), "settings": {"tolerance": 1e-6}}
    renamed = dict(zip(["G1", "GD", "juu", "JUD", "md", "me"], ARRAYS.values(), strict=True))
    variants: dict[str, dict[str, Any]] = {
        "plain": ARRAYS | names | unrelated,
        "struct": {"plant": ARRAYS | names} | unrelated,
        "spellings": renamed | names,
        "single": {key: value.astype(np.float32) for key, value in ARRAYS.items()} | names,
        "sparse": ARRAYS | names | {key: scipy.sparse.csc_matrix(ARRAYS[key]) for key in AXES},
        "diagonal": ARRAYS | names | {"Wn": scipy.sparse.diags(ARRAYS["Wn"]).tocsc(), "Wd": np.diag(ARRAYS["Wd"])},
        "char": ARRAYS | names | NAMES,
    }
    for name, variables in variants.items():
        scipy.io.savemat(folder / f"scipy-{name}.mat", variables)
        scipy.io.savemat(folder / f"scipy-{name}-packed.mat", variables, do_compression=True, oned_as="column")


def write_with_numpy(folder: Path) -> None:
    rest: dict[str, Any] = NAMES | {"groups": [["hot", "T1"], ["hot", "Té"]], "log": cells(["pickled"])}
    np.savez(folder / "numpy-plain.npz", **ARRAYS, **rest)
    np.savez_compressed(folder / "numpy-packed.npz", **ARRAYS, **rest)
    for name, kind in {"fortran": "<f8", "big-endian": ">f8", "single": "<f4"}.items():
        arrays: dict[str, Any] = {key: np.asfortranarray(value, dtype=kind) for key, value in ARRAYS.items()}
        np.savez(folder / f"numpy-{name}.npz", **arrays, **rest)


def write_workbooks(folder: Path) -> None:
    def labelled(key: str, step: int = 1) -> list[list[Any]]:
        rows, columns = (NAMES[axis] for axis in AXES[key])
        body = [[name, *values[::step]] for name, values in zip(rows, ARRAYS[key].tolist(), strict=True)]
        return [[f"The matrix {key}"], [], [None, *columns[::step]], *body[::step]]

    def save(name: str, sheets: dict[str, list[list[Any]]]) -> None:
        book = openpyxl.Workbook()
        book.properties.creator = None
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(folder / f"openpyxl{name}.xlsx")
        # XlsxWriter keeps text in a shared table, as Excel does.
        with xlsxwriter.Workbook(folder / f"xlsxwriter{name}.xlsx") as other:
            for title, rows in sheets.items():
                sheet = other.add_worksheet(title)
                for i, row in enumerate(rows):
                    sheet.write_row(i + 2, 1, row)

    small = {"Juu": labelled("Juu", -1), "Jud": labelled("Jud", -1), "Wd": [NAMES["disturbances"], [*ARRAYS["Wd"]]]}
    errors = [list(pair) for pair in zip(NAMES["measurements"], ARRAYS["Wn"], strict=True)]
    gains = {"Gy": labelled("Gy"), "Gyd": labelled("Gyd"), "Wn": errors[::-1], "groups": [["hot", *GROUPS["hot"]]]}
    save("", gains | small | {"Notes": [["Linearised at full load"]]})
    header = ["Sensor", "Gy steam", "Gy reflux", "Gyd feed", "Gyd x", "Gyd price", "Wn", "Group"]
    values = np.column_stack([ARRAYS["Gy"], ARRAYS["Gyd"], ARRAYS["Wn"]]).tolist()
    table = [[name, *row, "hot" * (name[0] == "T")] for name, row in zip(NAMES["measurements"], values, strict=True)]
    save("-table", {"Sensors": [["Candidates"], header, *table]} | small)


def octave(script: str, folder: Path) -> None:
    subprocess.run(["octave", "--no-window-system", "--norc", "--no-history", "--eval", script], cwd=folder, check=True)


def converted(selfopt: str, source: Path, target: Path) -> Path:
    run = subprocess.run([selfopt, "convert", source, "-o", target], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return target


def check_theirs(selfopt: str, folder: Path, scratch: Path) -> int:
    files = sorted(folder.iterdir())
    for path in files:
        found = json.loads(converted(selfopt, path, scratch / "read.json").read_text(encoding="utf-8"))
        for key, expected in ARRAYS.items():
            allowed = [expected.tolist()] + ([np.diag(expected).tolist()] if expected.ndim == 1 else [])
            assert found[key] in allowed, (path.name, key, found[key])
        assert all(found[key] == names for key, names in (NAMES | {"groups": GROUPS}).items()), (path.name, found)

    for kind in ["int8", "uint16", "int32", "int64"]:
        gains = {"Gy": np.array([[1], [100]], dtype=kind), "F": np.array([[3], [4]], dtype=kind)}
        whole: dict[str, Any] = {"Wd": 1, "Wn": 2, **gains}
        scipy.io.savemat(scratch / "whole.mat", whole)
        np.savez(scratch / "whole.npz", **whole)
        for name in ["whole.mat", "whole.npz"]:
            assert json.loads(converted(selfopt, scratch / name, scratch / "read.json").read_text())["Gy"] == [
                [1],
                [100],
            ]
    return len(files) + 8


def check_ours(selfopt: str, scratch: Path) -> None:
    arrays = ARRAYS | {"nominal_d": np.array([1 / 3, np.pi, 1e-300])}
    names = NAMES | {"inputs": ["=1+1", "温度"]}
    source = scratch / "source.json"
    source.write_text(json.dumps({key: value.tolist() for key, value in arrays.items()} | names | {"groups": GROUPS}))
    ours = {kind: converted(selfopt, source, scratch / f"ours.{kind}") for kind in ["mat", "npz", "xlsx", "json"]}

    for found in [scipy.io.loadmat(ours["mat"], simplify_cells=True), np.load(ours["npz"], allow_pickle=False)]:
        assert all(np.array_equal(found[key], value) for key, value in (arrays | names).items())
    book = openpyxl.load_workbook(ours["xlsx"])
    for key, (rows, columns) in AXES.items():
        header, *body = book[key].values
        assert list(header[1:]) == names[columns] and [row[0] for row in body] == names[rows]
        assert np.array_equal([row[1:] for row in body], arrays[key])
    assert [row[1] for row in book["nominal_d"].values][1:] == arrays["nominal_d"].tolist()
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    octave(OCTAVE_READS, scratch)


def main() -> None:
    selfopt = sys.argv[1]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        folder = Path(sys.argv[2]) if len(sys.argv) > 2 else scratch / "theirs"
        folder.mkdir()
        write_with_scipy(folder)
        write_with_numpy(folder)
        write_workbooks(folder)
        octave(OCTAVE_WRITES, folder)
        count = check_theirs(selfopt, folder, scratch)
        check_ours(selfopt, scratch)
    print(f"{count} files from other programs load, and SciPy, NumPy, openpyxl and Octave read ours")


if __name__ == "__main__":
    main()
