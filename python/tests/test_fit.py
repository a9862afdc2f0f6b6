import pickle

import numpy as np
import pandas as pd
import pytest
import selfopt
from conftest import printed, run

RANGES = {"u": (0.8, 1.2), "d": "0.5+-20%"}
ROLES = {"inputs": "u", "disturbances": ["d"], "cost": "J", "wd": "20%", "wn": {"ratio": "1%", "total": 0.01}}


@pytest.fixture
def frame():
    plan = selfopt.sample(RANGES, runs=20).to_frame()
    return plan.assign(J=(plan.u - 2 * plan.d) ** 2, ratio=plan.u / plan.d, total=plan.u + plan.d)


def test_a_plan_is_the_command_lines(tmp_path):
    plan = selfopt.sample(RANGES, tmp_path / "plan.csv", seed=3)
    assert (tmp_path / "plan.csv").read_text() == run("sample", "--range", "u=0.8..1.2,d=0.4..0.6", "--seed", 3).stdout
    assert (len(plan), next(iter(plan))) == (15, {"u": 1, "d": 0.5})
    with pytest.raises(ValueError, match="range"):
        selfopt.sample({"u": 3})


def test_a_fit_is_the_command_lines(frame, tmp_path):
    fit = selfopt.fit(frame, tmp_path / "model.toml", **ROLES)
    np.testing.assert_allclose([fit.Juu[0, 0], fit.Jud[0, 0], *fit.model.Wn], [2, -4, 0.02, 0.01], rtol=1e-2)
    assert fit.optimum.is_optimum and fit.stability.measurements == selfopt.search(fit.model).best.measurements
    assert np.array_equal(selfopt.load(tmp_path / "model.toml").Gy, fit.Gy)
    assert list(fit.to_frame().name) == ["J", "ratio", "total"]
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    frame.to_csv(tmp_path / "runs.csv")
    options = "--inputs u --disturbances d --cost J --wd 20% --wn ratio=1%,total=0.01".split()
    assert printed("fit", tmp_path / "runs.csv", *options) == fit.to_dict()
    assert selfopt.fit(tmp_path / "runs.csv", **ROLES).to_dict() == fit.to_dict()


def test_runs_in_any_container(frame):
    expected = selfopt.fit(frame, **ROLES).to_dict()
    for runs in (frame.to_dict("list"), frame.to_dict("records"), frame.set_index(["u", "d"]), frame.convert_dtypes()):
        assert selfopt.fit(runs, **ROLES).to_dict() == expected
    with pytest.raises(ValueError, match="runs"):
        selfopt.fit(frame.to_numpy(), **ROLES)


def test_failed_runs_are_named_by_their_labels(frame):
    frame = frame.assign(converged=frame.index != 4).convert_dtypes().set_axis(range(100, 120))
    frame.loc[107, "ratio"] = pd.NA
    with pytest.warns(selfopt.SelfoptWarning, match="2 of 20 runs left out: index 104"):
        fit = selfopt.fit(frame, **ROLES, resamples=0)
    assert [(run.run, run.place) for run in fit.left_out] == [(5, "index 104"), (8, "index 107")]
    assert fit.stability is None
    with pytest.raises(ValueError, match="selfopt sample --range u="):
        selfopt.fit(frame.head(6), **ROLES)
