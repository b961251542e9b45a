import json

import pytest
import vrplib

import routefold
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
    assert len(series) == 5 and [run[-1]["Incumbent"] for run in series if run] == costs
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
