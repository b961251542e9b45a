"""Money and threads over many units, with D-Wave's own client."""

import json
import os
import pickle
import sys
import threading
import time
from functools import partial

import dask
import dimod
import distributed
import pytest

from routefold.runs.tasks.task import Failure
from routefold.runs.workers import DaskWorkers, LocalWorkers
from routefold.sampling.hardware.qpu import QpuSampler
from routefold.sampling.hardware.service import recovery
from routefold.sampling.hardware.service.archive import load_submission
from routefold.sampling.hardware.service.budget import LEDGER_NAME
from tests.commands import rows, running, wait_until
from tests.sampling.hardware import units
from tests.sampling.hardware.service import CHARGE


def spent(folder):
    return json.loads((folder / LEDGER_NAME).read_text())["spent_seconds"]


def saved(folder):
    return {json.loads(path.read_text())["problem_id"]: path for path in (folder / "qpu-samples").glob("*.json")}


def pending(folder):
    return list((folder / "qpu-pending").glob("*.json"))


def threads():
    """But for the stand-in's own."""
    return {thread for thread in threading.enumerate() if "process_request" not in thread.name}


def test_a_grid_of_50_units_leaves_no_thread(service):
    before, sampler = threads(), QpuSampler()
    values = dict(LocalWorkers(1).run({str(unit): partial(units.buy, sampler, 1) for unit in range(50)}))
    assert list(values.values()) == [1] * 50 and service.connections == 50
    assert threads() == before
    # A connection of the caller's own has the threads that would have leaked, and is left open.
    with sampler:
        list(LocalWorkers(1).run({"unit": partial(units.buy, sampler, 1)}))
        assert len(threads() - before) >= 16
    assert threads() == before


def test_a_halted_grid_is_finished_by_more_budget(cli, service, tmp_path):
    grid = "evaluate dataset.count=3 customers=3 seed=0 workers=1 logger=none reference=false scorer=none sampler=qpu"
    before = threads()
    code, output = cli(grid, solver__reads=20, sampler__budget_seconds=0.03, out=tmp_path)
    assert code == 1 and "budget is spent" in output and len(service.paid) == 1
    assert cli(grid, solver__reads=20, sampler__budget_seconds=1, out=tmp_path)[0] == 0
    assert [row["error"] for row in rows(tmp_path)] == [""] * 3
    assert set(saved(tmp_path)) == service.paid and len(service.paid) == 3
    assert not {thread for thread in threads() - before if "_do_" in thread.name}


def test_no_paid_sample_is_lost_to_kills_and_failures(service, tmp_path, pytestconfig):
    settings = {"budget_seconds": 0.3, "folder": str(tmp_path), "gauges": 1}
    imports = f"from {units.__name__} import buy; from {QpuSampler.__module__} import QpuSampler"
    script = f"{imports}; buy(QpuSampler(**{settings}), 4)"
    service.gate.clear()
    with running([sys.executable, "-c", script], cwd=pytestconfig.rootpath) as doomed:
        wait_until(lambda: len(service.paid) == 4, doomed)
    service.gate.set()
    assert len(pending(tmp_path)) == 4 and not saved(tmp_path)

    # The run resumes. One submission fails, one is charged though its sender hears of an error, and the money ends.
    service.errors[5], service.dropped = "Solver is offline", {6}
    with QpuSampler(**settings, in_flight=1) as sampler:
        assert set(saved(tmp_path)) == service.paid
        assert 0 < units.buy(sampler, 12) < 10
    assert set(saved(tmp_path)) == service.paid >= {"problem-6"} and not pending(tmp_path)
    assert 0.3 - 2 * CHARGE < spent(tmp_path) <= 0.3 + CHARGE
    assert CHARGE * len(service.paid) <= 0.3 + 2 * CHARGE
    for path in saved(tmp_path).values():
        for bqm, samples in load_submission(path):
            assert len(samples) == 20 and {"z", ("a", 1)} <= set(samples.variables)
            assert min(bqm.energies(samples)) == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)


def test_receipts_that_cannot_be_honoured(qpu, service, tmp_path, caplog, monkeypatch):
    service.dropped = {1}
    sampler = qpu(folder=tmp_path)
    assert units.buy(sampler, 1) == 0
    (receipt,) = pending(tmp_path)
    receipt.write_text('{"format_version": 2}')
    unsent = receipt.with_name(f"{time.time_ns()}-00000000.json")
    unsent.write_text("{}")
    sampler.close()
    assert "problem-1 is not saved" in caplog.text and len(pending(tmp_path)) == 2
    monkeypatch.setattr(recovery, "_UNSENT_SECONDS", 0)
    sampler.prepare()
    assert pending(tmp_path) == [receipt]


def test_pickled_copies_share_a_budget_that_has_no_folder(simulated):
    # A submission of 20 reads takes about 0.037 s.
    sampler = simulated(budget_seconds=0.2)
    assert units.buy(sampler, 1) == 1
    copies = [pickle.loads(pickle.dumps(sampler)) for _ in range(3)]
    assert [units.buy(each, 2) for each in (*copies, sampler)] == [2, 2, 0, 0]


@pytest.fixture
def cluster(monkeypatch, pytestconfig):
    """Two workers in this process, so that a unit which held their GIL would stop this process too."""
    monkeypatch.syspath_prepend(pytestconfig.rootpath)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
    ):
        yield DaskWorkers(cluster.scheduler_address)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_on_dask(service, cluster, tmp_path):
    """One test, because each worker's child takes seconds to start."""
    # Only this process can reach the folder by this path, as if the workers were on other hosts.
    descriptor = os.open(tmp_path, os.O_RDONLY)
    sampler = QpuSampler(budget_seconds=0.2, folder=f"/proc/self/fd/{descriptor}")
    values = dict(cluster.run({str(unit): partial(units.buy, sampler, 2) for unit in range(8)}))
    os.close(descriptor)
    assert 6 <= sum(values.values()) == len(service.paid) <= 9
    assert set(saved(tmp_path)) == service.paid and spent(tmp_path) == pytest.approx(CHARGE * len(service.paid))

    beats, stop = [], threading.Event()

    def beat():
        while not stop.wait(0.01):
            beats.append(time.monotonic())

    heart = threading.Thread(target=beat)
    heart.start()
    values = dict(cluster.run({"long": partial(units.hold_the_gil, 2), "fatal": units.die}))
    stop.set()
    heart.join()
    assert values["long"] != os.getpid() and len(beats) > 50
    assert isinstance(values["fatal"], Failure) and "exit code -9" in values["fatal"].message
