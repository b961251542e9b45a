"""A queue that stalls. No answer ever comes, so a wait that is not ended hangs the test."""

import _thread
import threading
from concurrent.futures import Future
from contextlib import contextmanager

import dimod
import pytest

from routefold.coarsening.scorers import SavingsScorer
from routefold.data.reading import read
from routefold.sampling import waiting
from routefold.sampling.halt import OutOfTime
from routefold.sampling.waiting import Wait
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.sampling.hardware.problems import assignment
from tests.sampling.hardware.test_batch import one, wait_until
from tests.sampling.hardware.test_grids import pending, saved, spent

NEVER = 1e6


@pytest.fixture(autouse=True)
def _short_grace(monkeypatch):
    monkeypatch.setattr(waiting, "_GRACE_SECONDS", 0.05)


@pytest.fixture
def time_is(monkeypatch):
    """Sets the clock of waits, which otherwise stands still."""
    now = [0.0]
    monkeypatch.setattr(waiting, "clock", lambda: now[0])
    return lambda seconds: now.__setitem__(0, seconds) or True


@contextmanager
def ctrl_c_when(condition):
    thread = threading.Thread(target=lambda: (wait_until(condition), _thread.interrupt_main()))
    thread.start()
    yield
    thread.join()


def search(sampler, **limits):
    return run(ExchangeSolver(SavingsScorer(), sampler, 16, **limits), read("generated-R2-30-0"), 0)


def test_the_limit_ends_a_stalled_search_and_late_answers_are_saved(qpu, service, tmp_path, caplog):
    service.gate.clear()
    result = search(qpu(folder=tmp_path, in_flight=2), time_limit=1.5)
    assert result.feasible and not result.outcome.halted and not result.measures["reached_sampler"]
    assert result.measures["qpu_unanswered"] == len(pending(tmp_path)) > 0
    assert spent(tmp_path) > 0 and "still unanswered" in caplog.text and f"kept in {tmp_path}" in caplog.text
    service.gate.set()
    qpu(folder=tmp_path).prepare()
    assert set(saved(tmp_path)) == service.paid != set()


@pytest.mark.parametrize("limits", [{"max_submissions": 5}, {"time_limit": NEVER}])
def test_one_ctrl_c_ends_a_stalled_search_with_its_plan(qpu, service, tmp_path, limits):
    service.gate.clear()
    with ctrl_c_when(lambda: service.records):
        result = search(qpu(folder=tmp_path, in_flight=2), **limits)
    assert result.feasible and result.outcome.interrupted and not result.outcome.halted
    assert result.measures["qpu_unanswered"] == len(pending(tmp_path)) > 0


@pytest.mark.parametrize("use", [lambda s: s.sample(assignment(3)), lambda s: (one(s), wait_until(bool)), one])
def test_one_ctrl_c_leaves_a_sampler_that_is_called_or_idle_or_closing(qpu, service, tmp_path, use):
    service.gate.clear()
    with ctrl_c_when(lambda: service.records), pytest.raises(KeyboardInterrupt), qpu(folder=tmp_path) as sampler:
        use(sampler)
    assert len(pending(tmp_path)) == 1


def test_a_sampler_that_returns_before_its_samples_is_not_waited_for_either():
    class Lazy(dimod.RandomSampler):
        def sample(self, bqm, **_):
            return dimod.SampleSet.from_future(Future())

    result = search(Lazy(), time_limit=0.5)
    assert result.feasible and result.measures["qpu_unanswered"] == 1


def test_the_pipeline_fails_for_want_of_samples(cli, tmp_path):
    words = "solve instance=generated-R1-2-0 solver=pipeline scorer=none sampler=qpu_simulated sampler.zephyr_size=3"
    code, printed = cli(words, time_limit=0.5, sampler__latency=NEVER, out=tmp_path)
    assert code == 1 and "time_limit" in printed


def test_a_call_that_runs_out_of_time_hands_back_what_came_in(simulated, time_is, monkeypatch):
    sampler = simulated(gauges=4)
    send = sampler._send
    monkeypatch.setattr(sampler, "_send", lambda *given: time_is(waiting.clock() + 3) and send(*given))
    with Wait(5) as wait, pytest.raises(OutOfTime) as late:
        sampler.sample(assignment(3), num_reads=40)
    assert len(late.value.samples) == 20 and wait.measures() == {}


def test_nothing_is_bought_that_cannot_come_back_in_time(time_is):
    wait = Wait(10)
    wait.until(lambda: time_is(4), "chip")
    wait.require_time()
    time_is(7)
    with pytest.raises(OutOfTime, match="no time for a submission"):
        wait.require_time()


def test_a_stall_is_told_at_doubling_intervals(time_is, caplog):
    seconds = iter(range(50))
    Wait().until(lambda: time_is(next(seconds)) and waiting.clock() == 49, "chip")
    assert [message.split(",")[0] for message in caplog.messages] == [
        f"chip has not answered for {waited} s" for waited in (10, 20, 40)
    ]
    assert "only Ctrl-C" in caplog.text
