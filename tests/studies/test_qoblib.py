import json
import warnings
from contextlib import suppress

import pytest
import vrplib

import routefold
from routefold.runs.runner import UnitsFailed
from routefold.solvers.solver import Outcome, Progress
from routefold.studies.qoblib import Submission, write_submission
from tests.commands import rows
from tests.testbed.parts import table

NAME = "XSH-n20-k4-01"
EVALUATE = f"evaluate dataset=qoblib dataset.split=tune dataset.names=[{NAME}] reference=false logger=none workers=1"
HEADINGS = (
    "Problem, Submitter, Affiliation, Date, Reference, Best Objective Value, Optimality Bound, Modeling Approach, "
    "# Decision Variables, # Binary Variables, # Integer Variables, # Continuous Variables, # Non-Zero Coefficients, "
    "Coefficients Type, Coefficients Range, Workflow, Algorithm Type, Paradigm, # Runs, # Feasible Runs, "
    "# Successful Runs, Success Threshold, Hardware Specifications, Total Runtime, Time to Solution, CPU Runtime, "
    "GPU Runtime, QPU Runtime, Other HW Runtime, Remarks"
)


def test_a_submission_agrees_with_its_runs(cli, tmp_path, benchmarks):
    assert cli(f"{EVALUATE} solver=exchange max_calls=1500 seeds=[0,1,2,3,4]", out=tmp_path)[0] == 0
    code, printed = cli("report qoblib=true", runs=tmp_path, submission__submitter="Doe, J. (she)")
    assert code == 0 and "left empty for you: submission.affiliation=, submission.reference=" in printed
    folder, runs = tmp_path / "qoblib" / NAME, rows(tmp_path, without=())
    (summary,), costs = (
        table(folder / f"{NAME}_summary.csv"),
        [float(r["cost"]) for r in runs if r["feasible"] == "True"],
    )
    assert list(summary) == HEADINGS.split(", ")
    assert [summary[key] for key in ("Submitter", "Affiliation", "Paradigm", "QPU Runtime")] == [
        "Doe, J. (she)",
        "",
        "Classical",
        "N/A",
    ]
    assert [int(summary[f"# {key}Runs"]) for key in ("", "Feasible ", "Successful ")] == [
        5,
        len(costs),
        costs.count(min(costs)),
    ]
    assert float(summary["Total Runtime"]) == pytest.approx(sum(float(run["seconds"]) for run in runs) / 5, abs=1e-6)
    assert int(summary["# Non-Zero Coefficients"]) > 0
    solution, instance = vrplib.read_solution(folder / f"{NAME}_solution.sol"), routefold.read(NAME)
    verdict = routefold.check(instance, solution["routes"])
    assert verdict.feasible and verdict.cost == solution["cost"] == int(summary["Best Objective Value"]) == min(costs)
    series = json.loads((folder / f"{NAME}_objective_time_series.json").read_text())
    assert len(series) == 5 and [run[-1]["Incumbent"] for run in series if run[-1]["Incumbent"]] == costs
    for run in json.loads((tmp_path / "routes.json").read_text())["runs"]:
        assert routefold.check(instance, run["routes"]).cost == run["cost"] and run["trace"]


def test_a_simulated_chip_is_called_simulated(cli, tmp_path, benchmarks):
    keys = "solver=route_pool max_calls=1 solver.max_variables=14 sampler=qpu_simulated sampler.zephyr_size=3 seed=0"
    assert cli(f"{EVALUATE} {keys}", out=tmp_path)[0] == 0
    assert "requires five runs" in cli("report qoblib=true", runs=tmp_path)[1]
    (summary,) = table(tmp_path / "qoblib" / NAME / f"{NAME}_summary.csv")
    assert (summary["Paradigm"], summary["QPU Runtime"]) == ("Quantum Simulator", "N/A")
    assert "simulated" in summary["Hardware Specifications"] and "simulated" in summary["Remarks"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{EVALUATE} vehicles=unlimited", "changes QOBLIB's instances"),
        ("evaluate logger=none reference=false customers=4 dataset.count=1", "holds none"),
    ],
)
def test_other_runs_are_no_submission(cli, tmp_path, benchmarks, words, cause):
    assert cli(f"{words} solver=repair_only seed=0", out=tmp_path)[0] == 0
    code, printed = cli("report qoblib=true", runs=tmp_path)
    assert code == 2 and cause in printed and not (tmp_path / "qoblib").exists()


class Scripted:
    """By its seed, it ends with the published plan, a costlier feasible one, or an infeasible one, or it fails."""

    def __init__(self, solution):
        self.best = vrplib.read_solution(solution)["routes"]

    def solve(self, instance, seed):
        if seed == 9:
            raise ZeroDivisionError
        first, *others = self.best
        worse = [first[1:2] + first[2:][::-1] + first[:1], *others]
        routes = {0: self.best, 1: worse, 2: [first + others[0], *others[1:]], 3: [first]}[seed]
        costs = [None, *(routefold.check(instance, plan).cost for plan in (worse, routes, routes))]
        trace = [Progress(1e-9 * (at + 1), at, cost if seed < 2 else None) for at, cost in enumerate(costs)]
        return Outcome(routes, trace=tuple(trace))


@pytest.fixture
def submit(tmp_path, benchmarks):
    def submitted(seeds, **fields):
        if not (tmp_path / "run.json").exists():
            solver = Scripted(next(benchmarks.rglob(f"{NAME}*.sol")))
            with warnings.catch_warnings(action="ignore"), suppress(UnitsFailed):
                routefold.evaluate(*EVALUATE.split()[1:], solver=solver, seeds=seeds, out=tmp_path)
        said, folder = write_submission(tmp_path, tmp_path, Submission(**fields)), tmp_path / "qoblib" / NAME
        series = json.loads((folder / f"{NAME}_objective_time_series.json").read_text())
        return table(folder / f"{NAME}_summary.csv")[0], series, folder / f"{NAME}_solution.sol", " ".join(said)

    return submitted


def test_every_run_has_a_series_to_its_end_and_counts_in_the_time_to_solution(submit, tmp_path):
    summary, series, _, _ = submit([0, 1, 2])
    runs = rows(tmp_path, without=())
    (best, worse, _), ends = (float(run["cost"]) for run in runs), [float(run["seconds"]) for run in runs]
    assert [[point["Incumbent"] for point in run] for run in series] == [
        [None, worse, best, best],
        [None, worse, worse],
        [None],
    ]
    assert [run[-1]["Time"] for run in series] == pytest.approx(ends)
    assert float(summary["Time to Solution"]) == pytest.approx((3e-9 + 2e-9 + ends[2]) / 3, abs=1e-6)
    assert float(summary["Time to Solution"]) <= float(summary["Total Runtime"])
    assert [summary[f"# {key}Runs"] for key in ("", "Feasible ", "Successful ")] == ["3", "2", "1"]


@pytest.mark.parametrize(("seeds", "routes"), [([3, 2, 9], 3), ([9], 0)])
def test_an_instance_without_a_feasible_run_has_an_infeasible_plan(submit, seeds, routes):
    summary, series, path, _ = submit(seeds)
    solution = vrplib.read_solution(path)
    verdict = routefold.check(routefold.read(NAME), solution["routes"])
    assert solution.keys() == {"routes", "cost"} and len(solution["routes"]) == routes
    assert not verdict.feasible and verdict.cost == solution["cost"]
    assert (summary["# Feasible Runs"], summary["Best Objective Value"]) == ("0", "N/A")
    assert [[point["Incumbent"] for point in run] for run in series] == [[None]] * len(seeds)


def test_the_readme_discloses_ai_as_the_submitter_says_and_spares_their_own(submit, tmp_path):
    readme = tmp_path / "qoblib" / "README.md"
    assert "submission.ai=" in submit([0])[3] and "## AI disclosure\n\nThe submitter has not" in readme.read_text()
    assert "AI" not in submit([0], ai="none")[3] and readme.read_text().endswith("## AI disclosure\n\nnone\n")
    submit([0], ai="assisted", ai_tool="Helper 2.1", ai_made="<b>plots</b>\n# and text")
    made = "- What it made: \\<b\\>plots\\</b\\> # and text\n"
    assert readme.read_text().endswith(f"## AI disclosure\n\nassisted\n\n- Tool and version: Helper 2.1\n{made}")
    readme.write_text("Mine")
    assert "is your own" in submit([0], ai="none")[3] and readme.read_text() == "Mine"


@pytest.mark.parametrize("fields", [{"ai": "yes"}, {"ai": "generated", "ai_tool": "T 1"}, {"ai_tool": "T 1"}])
def test_half_a_disclosure_is_refused(fields):
    with pytest.raises(routefold.InputError, match=r"submission\.ai"):
        Submission(**fields)
