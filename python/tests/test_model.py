import pickle

import numpy as np
import pandas as pd
import pytest
import selfopt
from conftest import run


def loss(**keys):
    return selfopt.search(selfopt.Model(**keys), n=3).best.average_loss


LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "big-endian": lambda a: a.astype(">f8"),
    "long double": lambda a: a.astype(np.longdouble),
    "objects": lambda a: a.astype(object),
    "complex": lambda a: a + 0j,
    "unaligned": lambda a: np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(a.shape),
    "lists": lambda a: a.tolist(),
    "tuples of arrays": tuple,
    "two dimensions": np.atleast_2d,
    "unlabelled frames": pd.DataFrame,
    "nullable frames": lambda a: pd.DataFrame(a).astype("Float64"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_loss(keys, layout):
    assert loss(**{key: LAYOUTS[layout](value) for key, value in keys.items()}) == loss(**keys)


def test_whole_numbers_and_one_input():
    toy = selfopt.Model([0.1, 20, 10, 1], np.array([-0.1, 0, -5, 0], np.float32), 2, [[-2]], np.int8(1), 1)
    best = selfopt.search(toy, n=2).best
    assert best.indices == [1, 2]
    assert best.worst_loss == pytest.approx(0.0406, abs=1e-4)


def labelled(model):
    y, u, d = model.measurements, model.inputs, model.disturbances
    return {
        "Gy": pd.DataFrame(model.Gy, y, u),
        "Gyd": pd.DataFrame(model.Gyd, y, d).iloc[::-1],
        "Juu": pd.DataFrame(model.Juu, u, u).iloc[::-1],
        "Jud": pd.DataFrame(model.Jud, u, d).iloc[::-1, ::-1],
        "Wd": dict(zip(d[::-1], model.Wd[::-1], strict=True)),
        "Wn": pd.Series(model.Wn, y).sort_index(),
    }


def test_labels_are_matched_by_name(evaporator, keys):
    best = selfopt.search(selfopt.Model(**labelled(evaporator)), n=3).best
    assert (best.measurements, best.average_loss) == (["F2", "F100", "F200"], loss(**keys))


def test_an_unknown_label_is_named(evaporator):
    frames = labelled(evaporator)
    with pytest.raises(ValueError, match='Wn: .*"F20"'):
        selfopt.Model(**{**frames, "Wn": frames["Wn"].rename({"F2": "F20"})})


@pytest.mark.parametrize("holder", [list, tuple, np.array, pd.Index, pd.Series, lambda n: dict.fromkeys(n).keys()])
def test_names_in_any_container(evaporator, keys, holder):
    model = selfopt.Model(**keys, measurements=holder(evaporator.measurements), groups={"g": {"F2", "F3"}})
    assert model.measurements == evaporator.measurements
    assert sorted(model.groups["g"]) == ["F2", "F3"]


@pytest.mark.parametrize(
    ("key", "spoil", "message"),
    [
        ("Gy", lambda a: a + 1j, "complex"),
        ("Gy", lambda a: a[None], "3 dimensions"),
        ("Gy", lambda a: [*a.tolist(), [1.0]], "row 11"),
        ("Gy", lambda a: [[None, 1.0], *a.tolist()], "None"),
        ("Gy", lambda a: object(), "expected a number"),
        ("Gyd", lambda a: np.ma.masked_less(a, 0), "masked"),
        ("Gyd", lambda a: pd.DataFrame(a).astype("Float64").mask(a < -3), "(?i)nan|<NA>"),
        ("Juu", lambda a: -a, "positive definite"),
        ("Wn", lambda a: a * np.nan, "NaN"),
        ("Wn", lambda a: "small", "small"),
    ],
)
def test_bad_values_name_their_key(keys, key, spoil, message):
    with pytest.raises(ValueError, match=f"^{key}") as raised:
        selfopt.Model(**{**keys, key: spoil(keys[key])})
    assert raised.match(message)


def test_a_misspelt_key_is_refused(keys):
    with pytest.raises(ValueError, match="measurments"):
        selfopt.Model(**keys, measurments=list("abcdefghij"))


def test_errors_are_the_command_lines(keys, tmp_path):
    bad = {**keys, "Jud": keys["Jud"].T}
    np.savez(tmp_path / "bad.npz", **bad)
    message = run("search", tmp_path / "bad.npz").stderr
    for build in (lambda: selfopt.Model(**bad), lambda: selfopt.load(tmp_path / "bad.npz")):
        with pytest.raises(ValueError, match="Jud") as raised:
            build()
        assert message.endswith(f"{raised.value}\n")
    with pytest.raises(FileNotFoundError) as raised:
        selfopt.load(tmp_path / "none.mat")
    assert run("search", tmp_path / "none.mat").stderr == f"error: {raised.value}\n"


@pytest.mark.parametrize("name", ["m.toml", "m.json", "m.mat", "m.npz", "m.xlsx", "m.csv", "folder/", "pickle"])
def test_a_saved_model_reads_back(evaporator, tmp_path, name):
    model = evaporator.replace(cost=range(10), measured_disturbances={"X1": 0.01}, nominal_d=[5, 40, 25])
    if name == "pickle":
        again = pickle.loads(pickle.dumps(model))
    else:
        selfopt.convert(model, f"{tmp_path}/{name}")
        again = selfopt.load(tmp_path / name)
    np.testing.assert_equal(again.to_dict(), model.to_dict())
    assert (again.ny, again.measurements[-1]) == (11, "X1")


def test_a_model_cannot_be_changed_by_accident(evaporator):
    with pytest.raises(ValueError, match="read-only"):
        evaporator.Gy[0, 0] = 1
    with pytest.raises(AttributeError):
        evaporator.Wn = 1


def test_other_names_in_a_file(keys, tmp_path):
    np.savez(tmp_path / "m.npz", **{"gains" if key == "Gy" else key: value for key, value in keys.items()})
    assert np.array_equal(selfopt.load(tmp_path / "m.npz", map={"Gy": "gains"}).Gy, keys["Gy"])


@pytest.mark.parametrize("family", ["evaporator", "column", "random", "ill-conditioned", "twins"])
def test_generated_plants_are_the_command_lines(family, tmp_path):
    assert run("generate", family, "--seed", 3, "--prices", "-o", tmp_path / "m.json").returncode == 0
    generated = selfopt.generate(family, seed=3, prices=True)
    np.testing.assert_equal(generated.to_dict(), selfopt.load(tmp_path / "m.json").to_dict())


def test_a_template_never_replaces_a_file(tmp_path):
    selfopt.save_template(tmp_path / "blank.csv", ny=4)
    assert "y4" in (tmp_path / "blank.csv").read_text()
    with pytest.raises(FileExistsError):
        selfopt.save_template(tmp_path / "blank.csv")
