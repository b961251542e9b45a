import csv
import shutil
import subprocess
import sys

import pytest
import vrplib

from tests.commands import result

TINY = "solve instance=generated-R1-8-0"


def test_leaves_a_solution_that_others_can_read_and_check(cli, tmp_path):
    code, printed = cli(f"{TINY} max_calls=300 reference=true", out=tmp_path)
    saved = result(tmp_path)
    assert (code, saved["feasible"], saved["solver"]) == (0, True, "exchange")
    assert (saved["coarsening"], saved["encoding"], saved["penalty"]) == ("exact", None, None)
    assert saved["gap"] == pytest.approx(0)
    assert f"cost {saved['cost']:.4f}" in printed
    assert vrplib.read_solution(tmp_path / "solution.sol")["routes"] == saved["routes"]
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("routes.png", "convergence.png"))
    assert cli("check instance=generated-R1-8-0", solution=tmp_path / "solution.sol")[0] == 0
    code, printed = cli("check instance=generated-R1-9-0", solution=tmp_path / "solution.sol")
    assert code == 1
    assert "customer 9 is not visited" in printed


@pytest.mark.parametrize("folder", ["a b, [c]=é (1)", 'it\'s #1 ${x} \\ "q"'])
def test_paths_need_no_quoting_and_names_stay_text(cli, tmp_path, cases, folder):
    (tmp_path / folder).mkdir()
    table, out = shutil.copy(cases / "monday.csv", tmp_path / folder), tmp_path / folder / "out"
    code, printed = cli("solve capacity=10 max_calls=300", instance=table, out=out)
    assert (code, round(result(out)["cost"], 4)) == (0, 95.9715)
    assert "=Kiosk <b>" in printed
    with (out / "schedule.csv").open(encoding="utf-8-sig") as file:
        assert {"'=Kiosk <b>", "Café Nord"} < {row["stop"] for row in csv.DictReader(file)}


def test_too_small_a_fleet_ends_with_code_1_and_the_best_attempt(cli, tmp_path, cases):
    code, printed = cli("solve vehicles=2 max_calls=500", instance=cases / "full_fleet.txt", out=tmp_path)
    assert (code, result(tmp_path)["feasible"]) == (1, False)
    assert "takes at least 3 vehicles" in printed
    assert "infeasible" in (tmp_path / "solution.sol").read_text().lower()


def test_plots_an_instance_without_coordinates(cli, tmp_path, cases):
    assert cli("solve solver=pipeline scorer=heuristic", instance=cases / "lower_row.vrp", out=tmp_path)[0] == 0
    assert (tmp_path / "routes.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve", "needs instance="),
        ("solve R101", "key=value"),
        ("solve instance=R199", "no benchmark of that name"),
        (f"{TINY} time_limt=1", "did you mean time_limit"),
        (f"{TINY} solver.max_variable=9", "did you mean max_variables"),
        (f"{TINY} +time_limt=1", "nothing reads time_limt"),
        (f"{TINY} +solver.typo=1", "typo"),
        (f"{TINY} solver=cplex", "choose from exchange"),
        (f"{TINY} time_limit=soon", "time_limit must be a number"),
        (f"{TINY} time_limit=[", "["),
        (f"{TINY} seed=1,2", "--multirun"),
        (f"{TINY} solver=ortools encoding=link", "solver=ortools never reads encoding"),
        (f"{TINY} solver=pipeline max_calls=5", "never reads max_calls"),
        (f"{TINY} coarsening=midpoint", "always uses coarsening=exact"),
        (f"{TINY} scorer=sage scorer.weights=absent", "no such weights"),
        (f"{TINY} scorer=gnn", "no weights are shipped"),
        (f"{TINY} sampler._target_=no.Such", "cannot be imported"),
        (f"{TINY} solver=pipeline scorer=none sampler=exact", "at most 22 variables"),
        ("train scorer=savings", "nothing to learn"),
        ("train solver=ortools", "cannot train"),
        ("evaluate experiment=quick", "is for routefold train"),
        ("evaluate solver=repair_only dataset=files", "needs dataset.path="),
        ("evaluate solver=repair_only seeds=[]", "empty"),
        ("embed solver=ortools", "poses no QUBO"),
    ],
)
def test_bad_input_gets_one_message_and_code_2(cli, tmp_path, arguments, message):
    code, printed = cli(arguments, out=tmp_path / "out")
    assert code == 2
    assert message in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "out" / "result.json").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        "coarsening=exact encoding=link max_calls=9",
        "solver=repair_only threads=1",
        "solver=pipeline scorer=none coarsening=exact encoding=link penalty=static",
        *(
            f"solver=pipeline scorer=tuned solver.reads=3 sampler={s}"
            for s in ("neal", "tabu", "path_integral", "random")
        ),
        "solver=pipeline scorer=tuned sampler._target_=dimod.RandomSampler",
        "solver=pipeline scorer=tuned customers=3 sampler=exact",
        *(
            f"max_calls=3 solver.reads=2 solver.max_variables=12 sampler={s}"
            for s in ("tabu", "path_integral", "exact")
        ),
        "max_calls=20 scorer=sage",
        "max_calls=20 scorer=successor",
    ],
)
def test_accepts_what_the_solver_reads(cli, tmp_path, arguments):
    assert cli(f"{TINY} {arguments}", out=tmp_path)[0] == (0 if result(tmp_path)["feasible"] else 1)


def test_a_dry_run_prints_its_estimate(cli, tmp_path):
    code, printed = cli(
        f"{TINY} solver=pipeline scorer=tuned sampler=qpu_simulated sampler.zephyr_size=4 sampler.dry_run=true",
        out=tmp_path,
    )
    assert code == 0
    assert "submission" in printed
    assert not (tmp_path / "result.json").exists()


def test_a_hand_made_scorer_never_imports_torch(tmp_path):
    script = "import sys; from routefold.cli.main import main; sys.exit(main() or 7 * ('torch' in sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script, *TINY.split(), "max_calls=9", f"out={tmp_path}"]).returncode == 0
    )
