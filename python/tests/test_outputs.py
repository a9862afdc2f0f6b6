import pytest
import selfopt
from conftest import EVAPORATOR, PLANTS, printed, run, untimed
from test_results import check_annotations


def test_export_writes_the_command_lines_file(tmp_path):
    assert selfopt.export(EVAPORATOR, tmp_path / "ours.lp", n=4, group={"flow": 2}) == 1
    assert (tmp_path / "ours.lp").read_text() == run("export", EVAPORATOR, "-n", 4, "--group", "flow=2").stdout


def test_a_report_states_its_constraints(evaporator, tmp_path):
    curve = selfopt.report(evaporator, tmp_path / "r.html", sizes=(2, 3), exclude="F2", title="Unit <7>")
    page = (tmp_path / "r.html").read_text()
    assert [(size.n, len(size.results)) for size in curve.sizes] == [(2, 3), (2, 3), (3, 3), (3, 3)]
    assert all(text in page for text in ("Unit &lt;7&gt;", "exclude F2", "<svg"))
    assert "nonlinear" not in page


@pytest.mark.filterwarnings("ignore::selfopt.SelfoptWarning")
def test_a_plants_report_includes_its_validation(tmp_path):
    selfopt.report(PLANTS / "reactor.toml", tmp_path / "r.html", sizes=2)
    assert "nonlinear" in (tmp_path / "r.html").read_text()


def test_stress_sweeps_the_command_lines_plants():
    def steady(fields):
        return [{**entry, "peak_memory": 0} for entry in fields["runs"]]

    sweep = selfopt.stress(6, seed=3, family=["random", "twins"], ny=(8, 10), method="auto", threads=1)
    flags = "--plants 6 --seed 3 --family random,twins --ny 8..10 --method auto --threads 1"
    assert steady(untimed(sweep.to_dict())) == steady(printed("stress", *flags.split()))
    assert (sweep.mismatches, len(sweep.to_frame())) == (0, 6)
    check_annotations(sweep)
