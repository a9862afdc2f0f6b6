import runpy

import pytest
from conftest import ROOT

NAMES = sorted(path.stem for path in (ROOT / "examples" / "rust").glob("*.rs"))


@pytest.mark.parametrize("name", NAMES)
def test_each_rust_example_has_a_twin_that_runs(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "python" / f"{name}.py"), run_name="__main__")
    assert "loss" in capsys.readouterr().out
