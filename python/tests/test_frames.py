"""Frames, sets and sparse arrays as people hold them."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import selfopt

pytestmark = pytest.mark.filterwarnings("ignore::selfopt.SelfoptWarning")


def loss(**keys):
    return selfopt.search(selfopt.Model(**keys), n=3).best.average_loss


@pytest.mark.parametrize("first", [0, 1, 101])
@pytest.mark.parametrize("key", ["Gy", "Gyd", "Wn"])
def test_a_sorted_frame_keeps_its_rows(keys, key, first):
    rows = range(first, first + 10)
    frames = {name: pd.DataFrame(keys[name], rows) for name in ("Gy", "Gyd", "Wn")}
    frames[key] = frames[key].sort_values(0)
    assert loss(**keys | frames) == pytest.approx(loss(**keys), rel=1e-12)


def test_a_sorted_frame_beside_a_bare_array_is_refused(keys):
    with pytest.raises(ValueError, match="Wn.*numbered out of order"):
        selfopt.Model(**keys | {"Wn": pd.Series(keys["Wn"]).sort_values()})


def test_columns_of_names_and_row_numbers_are_not_data(evaporator, keys):
    gains = pd.DataFrame(keys["Gy"], columns=evaporator.inputs)
    staged = gains.assign(stage=range(10, 110, 10))[["stage", *gains]]
    reread = pd.read_csv(io.StringIO(gains.to_csv()))
    named = gains.assign(sensor=evaporator.measurements)
    for frame in (staged, reread, named):
        assert loss(**keys | {"Gy": frame}) == loss(**keys)
    assert selfopt.Model(**keys | {"Gy": named}).measurements == evaporator.measurements


def test_what_was_interpreted_is_a_warning(keys):
    juu = keys["Juu"] * [[1, 1.0001], [1, 1]]
    with pytest.warns(selfopt.SelfoptWarning, match="Juu.*symmetrised"):
        assert loss(**keys | {"Juu": juu}) == pytest.approx(loss(**keys), rel=1e-3)


@pytest.mark.parametrize("errors", ["2%", ["2%"] * 10, pd.Series(["2 %"] * 10), pd.Series([2] * 10, name="Wn (%)")])
def test_percentages_need_nominal_values(keys, errors):
    nominal = np.arange(-4.5, 5)
    model = selfopt.Model(**keys | {"Wn": errors}, nominal_y=nominal)
    np.testing.assert_allclose(model.Wn, 0.02 * abs(nominal))
    with pytest.raises(ValueError, match="nominal_y"):
        selfopt.Model(**keys | {"Wn": errors})


def test_a_set_of_names_is_refused(evaporator, keys):
    with pytest.raises(ValueError, match="measurements.*set"):
        selfopt.Model(**keys, measurements=set(evaporator.measurements))


def test_a_sparse_diagonal_stays_a_vector():
    gains, errors = np.random.default_rng(0).normal(size=(30_000, 2)), np.linspace(1, 2, 30_000)
    tracemalloc.start()
    model = selfopt.Model(gains[:, :1], gains[:, 1:], 1, 1, 1, scipy.sparse.diags(errors))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(model.Wn, errors)
    assert peak < 20e6
