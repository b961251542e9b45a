import copy
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.service.budget import LEDGER_NAME, Budget
from tests.sampling.hardware.problems import assignment

BQM = assignment(3)


def spent(folder):
    return json.loads((folder / LEDGER_NAME).read_text())["spent_seconds"]


def test_budget_stops_before_the_submission_that_would_pass_it(qpu, service, tmp_path):
    with pytest.raises(SamplingHalted, match=r"0\.050 s of 0\.06 s") as halt:
        qpu(budget_seconds=0.06, gauges=4, folder=tmp_path).sample(BQM)
    assert (len(service.requests), len(halt.value.samples)) == (2, 50)
    assert spent(tmp_path) == pytest.approx(0.05)


def test_failed_submission_stays_booked(qpu, service, tmp_path):
    service.errors[1] = "Solver is offline"
    with pytest.raises(SamplingHalted):
        qpu(folder=tmp_path).sample(BQM)
    assert spent(tmp_path) > 0.015


def test_copies_share_one_budget(simulated, tmp_path):
    in_memory = simulated(budget_seconds=0.06)
    on_disk = simulated(budget_seconds=0.06, folder=tmp_path / "one")
    jobs = [simulated(budget_seconds=0.06, folder=tmp_path / job, ledger_folder=tmp_path) for job in "ab"]
    pairs = [(in_memory, copy.deepcopy(in_memory)), (on_disk, pickle.loads(pickle.dumps(on_disk))), jobs]
    for first, second in pairs:
        first.sample(BQM)
        with pytest.raises(SamplingHalted, match="budget is spent") as halt:
            second.sample(BQM)
        assert halt.value.samples is None
    assert not list(tmp_path.rglob("qpu-samples"))


def test_racing_workers_cannot_spend_the_same_seconds(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        attempts = [pool.submit(Budget(10, tmp_path).reserve, 1) for _ in range(24)]
    assert sum(attempt.exception() is None for attempt in attempts) == spent(tmp_path) == 10


@pytest.mark.parametrize("text", ["", "[]", '{"format_version": 2, "spent_seconds": 0}'])
def test_damaged_ledger_is_not_a_fresh_budget(tmp_path, text):
    (tmp_path / LEDGER_NAME).write_text(text)
    with pytest.raises(InputError, match=LEDGER_NAME):
        Budget(10, tmp_path).reserve(1)
