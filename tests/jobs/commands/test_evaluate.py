import json
import resource
import shutil
import socket
import subprocess
import sys

import pytest

from tests.commands import ROUTEFOLD, journal_length, rows, running, wait_until

GRID = "evaluate scorer=tuned customers=[6,9] dataset.count=3 seeds=[0,1] logger=none"
LONG = "evaluate solver=exchange max_calls=400 customers=12 dataset.count=6 seeds=[0,1,2,3] logger=none"


def test_rows_are_the_same_with_any_workers_and_in_any_process(cli, tmp_path):
    grid = GRID.replace("tuned", "sage")
    assert cli(grid, workers=1, out=tmp_path / "one")[0] == 0
    subprocess.run([*ROUTEFOLD, *grid.split(), "workers=2", f"out={tmp_path / 'two'}"], check=True)
    assert rows(tmp_path / "one") == rows(tmp_path / "two")
    assert len(rows(tmp_path / "one")) == 12
    for row in rows(tmp_path / "one"):
        assert float(row["gap"]) == pytest.approx(float(row["cost"]) / float(row["reference_cost"]) - 1)
    record = json.loads((tmp_path / "one" / "run.json").read_text())
    assert (record["seeds"], record["config"]["solver"]["reads"]) == ([0, 1], 200)
    assert "numba" in record["versions"]


def test_the_same_command_resumes_and_another_is_refused(cli, tmp_path):
    cli(GRID, workers=1, out=tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli(GRID, workers=2, out=tmp_path)[0] == 0
    for change in ("solver.reads=7", "penalty=static", "+solver.sample_options.num_sweeps=3"):
        code, printed = cli(f"{GRID} {change}", out=tmp_path)
        assert code == 2
        assert "different config" in printed
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_grid_that_spent_its_qpu_budget_goes_on_with_a_larger_one(cli, tmp_path):
    grid = "evaluate scorer=none sampler=qpu_simulated sampler.zephyr_size=3 customers=2 dataset.count=1 workers=1"
    code, printed = cli(f"{grid} logger=none sampler.budget_seconds=0.06", out=tmp_path)
    assert (code, "budget" in printed) == (1, True)
    assert cli(f"{grid} logger=none sampler.budget_seconds=1", out=tmp_path)[0] == 0
    assert [row["error"] for row in rows(tmp_path)] == [""] * 3


def test_a_failing_unit_is_a_row_and_the_rest_goes_on(cli, tmp_path):
    grid = "evaluate scorer=none sampler=exact customers=[2,9] dataset.count=1 seed=0 workers=1 logger=none"
    assert cli(grid, out=tmp_path)[0] == 1
    good, bad = rows(tmp_path)
    assert (good["feasible"], good["error"], bad["feasible"]) == ("True", "", "")
    assert "at most 22 variables" in bad["error"]


def test_an_embedding_that_times_out_is_a_row(cli, tmp_path):
    study = "embed scorer=none customers=[2,12] dataset.count=1 embedding.targets=[zephyr12] workers=1 logger=none"
    assert cli(f"{study} embedding.timeout=1", out=tmp_path)[0] == 0
    small, large = rows(tmp_path)
    assert (small["status"], large["status"], large["qubits"]) == ("embedded", "timeout", "")
    assert int(small["qubits"]) >= int(small["qubo_variables"])


@pytest.mark.parametrize("launcher", ["joblib hydra.launcher.n_jobs=2", "submitit_local"])
def test_launchers_give_the_same_rows_and_pass_on_the_exit_code(cli, tmp_path, launcher):
    sweep = [
        *ROUTEFOLD,
        *GRID.split(),
        "-m",
        *f"hydra/launcher={launcher}".split(),
        f"out={tmp_path / 'sweep'}",
    ]
    assert subprocess.run([*sweep, "solver.reads=0,200"]).returncode == 2
    cli(GRID, workers=1, out=tmp_path / "plain")
    assert rows(tmp_path / "sweep" / "1", without=("seconds", "solver.reads")) == rows(tmp_path / "plain")


@pytest.fixture
def undisturbed(cli, tmp_path):
    assert cli(LONG, workers=1, out=tmp_path / "undisturbed")[0] == 0
    return rows(tmp_path / "undisturbed")


def test_after_kill_9_the_result_is_an_undisturbed_runs(cli, tmp_path, undisturbed):
    out = tmp_path / "killed"
    with running([*ROUTEFOLD, *LONG.split(), "workers=2", f"out={out}"]) as process:
        wait_until(lambda: journal_length(out) >= 9, process)
    assert not (out / "results.csv").exists()
    assert cli(LONG, workers=1, out=out)[0] == 0
    assert rows(out) == undisturbed


def test_a_full_disk_is_explained_and_spoils_nothing(cli, tmp_path, undisturbed):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))  # room for run.json and a few runs

    command = [*ROUTEFOLD, *LONG.split(), "workers=1", f"out={tmp_path / 'full'}"]
    done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert done.returncode == 1
    assert "journal.jsonl cannot be written" in done.stderr
    assert "Traceback" not in done.stderr
    assert journal_length(tmp_path / "full") > 6
    assert cli(LONG, workers=1, out=tmp_path / "full")[0] == 0
    assert rows(tmp_path / "full") == undisturbed


def test_on_a_dask_cluster_that_loses_a_worker(tmp_path, undisturbed):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address, out, dask = f"tcp://127.0.0.1:{port}", tmp_path / "dask", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny"]
    with (
        running([*dask, "scheduler", *local, "--port", port], cwd=tmp_path),
        running(worker, cwd=tmp_path) as doomed,
        running(worker, cwd=tmp_path),
        running([*ROUTEFOLD, *LONG.split(), f"scheduler={address}", f"out={out}"]) as client,
    ):
        wait_until(lambda: journal_length(out) >= 12, client)
        doomed.kill()
        assert client.wait(300) == 0
    assert rows(out) == undisturbed


def test_a_changed_file_is_solved_again(cli, tmp_path, cases):
    grid, file = "evaluate dataset=files solver=repair_only seed=0 workers=1 logger=none", tmp_path / "in.txt"
    for case, cost in (("one_customer.txt", 10), ("just_in_time.txt", 0.4)):
        shutil.copy(cases / case, file)
        cli(grid, dataset__path=file, out=tmp_path / "out")
        assert float(rows(tmp_path / "out")[0]["cost"]) == pytest.approx(cost)
