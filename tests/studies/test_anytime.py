"""Gap against time, primal integrals, the performance profile and the table by dataset, worked out by hand."""

import csv

import numpy as np
import pytest

from routefold.runs import plans
from routefold.storage import write_json
from routefold.studies.report import page, write_report
from routefold.studies.report.anytime import anytime_figures
from routefold.studies.results import load_studies
from tests.studies.sweeps import grid, sweep

KNOWN = {"best_known": 100.0, "best_known_gap": 0.0}


@pytest.fixture
def study(tmp_path):
    """The search has 200 after 1 s and 100 after 2 s of its 4. The peer keeps no trace, and ends with 125 after 2 s."""
    search = grid(2, seconds=4.0, **KNOWN)
    peer = grid(2, seconds=2.0, cost=125.0, feasible=lambda number: number == 0, **KNOWN | {"best_known_gap": 0.25})
    sweep(tmp_path, [({"solver": "search"}, search), ({"solver": "peer"}, peer)])
    # A solver's own word for a cost does not beat the checker's.
    trace = [{"seconds": seconds, "cost": cost} for seconds, cost in ((0.5, None), (1, 200), (2, 90))]
    write_json(tmp_path / "0" / plans.FILE_NAME, plans.FORMAT_VERSION, {"runs": [r | {"trace": trace} for r in search]})
    return load_studies(tmp_path)[0]


def test_the_primal_integral_is_one_until_there_is_a_plan(study):
    assert list(study.rows["primal_integral"]) == pytest.approx([1.5 / 4, 1.5 / 4, (2 + 2 * 0.2) / 4, 1])


def test_the_curves_follow_the_traces_and_an_infeasible_run_never_counts_in_the_profile(study):
    over_time, profile = (plot.figure.axes[0] for plot in anytime_figures(study, page._rankings(study, None)))
    end, course, peer = over_time.lines
    times, gaps = course.get_data()
    assert (times[0], times[-1]) == (1, 4)
    assert gaps == pytest.approx(np.where(times < 2, 1.0, 0.0))
    assert (end.get_xydata().tolist(), peer.get_xydata().tolist()) == ([[4, 0]], [[2, 0.25]])
    assert [line.get_xydata()[:2].tolist()[-1][1] for line in profile.lines] == [1, 0.5]
    assert profile.lines[1].get_xydata()[:2].tolist() == [[0, 0], [0.25, 0.5]]


def test_each_variant_has_its_mean_cost_in_five_digits_and_its_total_time(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "figures", lambda *arguments: [])
    rows = [
        row | {"seed": seed}
        for variant, cost in (("cvrp", 15.9291), ("vrptw", 25423.44))
        for row in grid(3, (100,), f"mtvrp-{variant}-test-100-", cost=cost, gap=0.0125, seconds=0.5)
        for seed in (0, 1)
    ]
    write_report(sweep(tmp_path, [({"scorer": "savings"}, rows)]), tmp_path)
    with (tmp_path / "tables" / "evaluate-by-dataset.csv").open() as file:
        lines = [
            [x[key] for key in ("dataset", "cost", "gap to reference", "total seconds")] for x in csv.DictReader(file)
        ]
    assert lines == [["cvrp", "15.929", "1.25%", "1.50"], ["vrptw", "25,423.4", "1.25%", "1.50"]]
