import pickle
import subprocess
import sys
import xml.dom.minidom

import matplotlib
import pytest
import selfopt
from selfopt._record import Record

matplotlib.use("agg")
MARKUP = "<b>$\\x$"


@pytest.fixture(scope="module")
def model(evaporator):
    return evaporator.replace(measurements=[MARKUP if y == "F200" else y for y in evaporator.measurements], groups=None)


@pytest.fixture(scope="module", params=["search", "curve", "evaluate", "verify"])
def result(request, model):
    keywords = {"subset": ["F2", "F3", MARKUP]} if request.param == "evaluate" else {"top": 2}
    return getattr(selfopt, request.param)(model, **keywords)


def check_annotations(record):
    names = [name for kind in type(record).__mro__ for name in getattr(kind, "__annotations__", {}) if name[0] != "_"]
    assert names, f"{type(record).__name__} has no annotations to check"
    for value in (getattr(record, name) for name in names):
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, Record):
                check_annotations(inner)


def test_every_annotated_attribute_is_there(result):
    check_annotations(result)


def test_names_stay_text_in_a_notebook(result, model):
    for shown in (result._repr_html_(), model._repr_html_()):
        assert "&lt;b&gt;" in shown
        assert "<b>" not in shown


def test_a_pickled_result_prints_and_converts(result):
    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (str(again), again._repr_html_()) == (str(result), result._repr_html_())
    assert again.to_frame().equals(result.to_frame())


def test_frames(evaporator):
    curve = selfopt.curve(evaporator, (2, 4), criterion="both")
    frame = curve.to_frame()
    assert list(zip(frame.n, frame.criterion, strict=True))[:3] == [(2, "average"), (2, "worst"), (3, "average")]
    assert list(frame.worst_loss) == [size.best.worst_loss for size in curve.sizes]
    assert str(curve.sizes[3]).startswith("Best 3 of 10 measurements by worst")
    assert selfopt.evaluate(evaporator, "F3,F200").to_frame().share.sum() == pytest.approx(1)


def test_plots_show_the_results(model):
    curve, found = selfopt.curve(model, criterion="both"), selfopt.search(model, top=3)
    drawn = [curve.plot(), found.plot(), selfopt.evaluate(model, found.best.measurements).plot()]
    assert list(drawn[0].lines[1].get_ydata()) == [size.best.worst_loss for size in curve.sizes[1::2]]
    assert [bar.get_width() for bar in drawn[1].patches] == [selection.score for selection in found.results]
    assert sum(bar.get_width() for bar in drawn[2].patches) == pytest.approx(found.best.average_loss)
    for ax in drawn:
        ax.figure.canvas.draw()


def test_a_curve_is_drawn_to_a_file_or_kept(evaporator, tmp_path):
    selfopt.curve(evaporator, plot=tmp_path / "curve.svg")
    assert "worst" in xml.dom.minidom.parse(str(tmp_path / "curve.svg")).toxml().lower()
    with pytest.raises(FileNotFoundError) as raised:
        selfopt.curve(evaporator, plot=tmp_path / "none" / "curve.svg")
    assert len(raised.value.result.sizes) == 18


def test_the_extras_are_optional():
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "matplotlib", "distributed", "dask"]))
import selfopt
assert "numpy" not in sys.modules
curve = selfopt.curve(selfopt.Model(**selfopt.generate("evaporator").to_dict()))
print(curve._repr_html_())
curve.to_frame()
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert "<table" in finished.stdout
    assert finished.stderr.endswith("pip install pandas\n")


def test_an_indirect_model_with_units_survives_a_pickle_and_has_an_estimator():
    units = {"T": "K", "x": "mol%"}
    model = selfopt.Model(measurements=["T", "F"], Gy=[2, 1], Gyd=[4, 0], Gz={"x": 3}, Gzd=6, Wd=1, Wn=0.1, units=units)
    model = pickle.loads(pickle.dumps(model))
    assert (model.primary_variables, model.units, model.Juu) == (["x"], units, None)
    found = selfopt.search(model, n=1, rows="sparse")
    best = found.results[0]
    assert (best.estimator.tolist(), best.units) == ([[pytest.approx(1.5)]], {"T": "K"})
    assert best.estimator_errors == pytest.approx([0.15]) and "x - x* = 1.5 (T - T*)" in str(found)
    assert (best.controlled_variables[0].input, best.controlled_variables[0].gain) == ("u1", 2)
