import re
import shutil

import matplotlib
import pytest
from conftest import PLANTS, ROOT

matplotlib.use("agg")


@pytest.mark.filterwarnings("ignore::selfopt.SelfoptWarning")
def test_the_manuals_examples_run(tmp_path, monkeypatch, capsys):
    shutil.copytree(PLANTS, tmp_path / "fixtures" / "plants")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    exec("\n".join(examples), {})
    assert "F2, F100, F200" in capsys.readouterr().out
