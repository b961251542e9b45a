import copy
import logging
import pickle
import traceback

import dimod
import numpy as np
import pytest
from dwave.system.coupling_groups import coupling_groups

from routefold.errors import InputError
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.hardware.service.archive import load_submission
from routefold.sampling.hardware.service.receipts import read_receipt
from routefold.sampling.hardware.simulation.chip import simulated_chip
from tests.sampling.hardware.problems import assignment, matching_share
from tests.sampling.hardware.service import TOKEN

BQM = assignment(4)


def test_connects_on_first_use_only(qpu, service):
    sampler = qpu(solver="standin")
    assert sampler.parameters and sampler.properties and copy.deepcopy(sampler).solver == "standin"
    assert service.connections == 0
    for _ in range(2):
        assert sampler.sample(BQM).info["qpu"]["access_seconds"] == pytest.approx(0.025)
    assert service.connections == 1


def test_missing_token_is_noticed_before_a_client_is_made(qpu, monkeypatch):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    monkeypatch.setattr("routefold.sampling.hardware.service.account.DWaveSampler", pytest.fail)
    with pytest.raises(InputError, match="DWAVE_API_TOKEN"):
        qpu().sample(BQM)


def test_unusable_solvers_and_accounts(qpu, service):
    with pytest.raises(InputError, match="no QPU named 'other'"):
        qpu(solver="other").sample(BQM)
    del service.properties["problem_timing_data"]
    with pytest.raises(InputError, match="cannot be estimated"):
        qpu().sample(BQM)
    service.refusal = (401, "unauthorised")
    with pytest.raises(InputError, match="refused the API token"):
        qpu().sample(BQM)


def test_reads_are_split_to_fit_count_and_run_time(qpu, service):
    assert len(qpu(annealing_time=2000).sample_ising({0: 1}, {}, num_reads=600)) == 600
    service.properties["num_reads_range"] = [1, 40]
    samples = qpu().sample(BQM, num_reads=100)
    assert [request["num_reads"] for request in service.requests] == [300, 300, 34, 33, 33]
    assert (len(samples), samples.info["qpu"]["submissions"]) == (100, 3)


def test_gauges_change_signs_and_not_the_answer(qpu, service):
    samples = qpu(gauges=4).sample(BQM, num_reads=102, seed=0)
    assert [request["num_reads"] for request in service.requests] == [26, 26, 25, 25]
    assert len({tuple(np.sign(list(problem.linear.values()))) for problem in service.problems}) == 4
    assert matching_share(samples) > 0.6
    assert qpu(gauges=4).sample(BQM, num_reads=2).info["qpu"]["submissions"] == 2


def test_bounds_on_coupling_groups_are_met_exactly(qpu, service):
    service.properties["per_group_coupling_range"] = [-1.0, 0.8]
    qpu().sample(BQM)
    couplings = service.problems[0].quadratic
    groups = coupling_groups(simulated_chip(3, 0.97).device.graph)
    sums = [sum(couplings.get(pair, 0) for pair in group) for group in groups]
    assert 0.999 < max(-min(sums), max(sums) / 0.8) <= 1


def test_reverse_anneal_request(qpu, service):
    qpu(reverse_to=0.5, reverse_pause=5).sample_qubo({("a", "b"): 1}, initial_state={"a": 0, "b": 1})
    (request,) = service.requests
    assert request["anneal_schedule"] == [[0, 1], [10, 0.5], [15, 0.5], [25, 1]]
    assert request["reinitialize_state"] and "annealing_time" not in request
    assert sorted(spin for spin in request["initial_state"] if spin != 3) == [-1, 1]


def test_dry_run_spends_nothing(qpu, service, tmp_path):
    with pytest.raises(DryRun, match=r"about 0\.\d+ s .* 2 submissions, 100 reads.* 10\.000 s of the budget"):
        qpu(dry_run=True, gauges=2, folder=tmp_path).sample(BQM)
    assert not service.requests and not list(tmp_path.rglob("*.json"))


def test_failure_midway_keeps_what_was_paid_for(qpu, service, tmp_path):
    service.errors[3] = "Solver is offline"
    with pytest.raises(SamplingHalted, match="SolverOfflineError: Solver is offline") as halt:
        qpu(gauges=4, folder=tmp_path).sample(BQM)
    kept = pickle.loads(pickle.dumps(halt.value)).samples
    assert (len(kept), kept.info["qpu"]["submissions"], len(service.requests)) == (50, 2, 3)
    saved = [load_submission(path)[0] for path in sorted((tmp_path / "qpu-samples").iterdir())]
    assert saved[0].bqm == BQM
    assert np.array_equal(dimod.concatenate([each.samples for each in saved]).record, kept.record)


def test_samples_that_cannot_be_saved_are_handed_back(qpu, service, tmp_path):
    (tmp_path / "qpu-samples").touch()
    with pytest.raises(SamplingHalted, match="cannot be saved") as halt:
        qpu(gauges=2, folder=tmp_path).sample(BQM)
    assert (len(halt.value.samples), len(service.requests)) == (50, 1)


@pytest.mark.parametrize(("text", "cause"), [("{", "cannot be read"), ('{"format_version": 2}', "version 2")])
def test_unreadable_saved_samples(tmp_path, text, cause):
    (tmp_path / "saved.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_submission(tmp_path / "saved.json")


def test_token_never_leaks(qpu, service, tmp_path, caplog):
    caplog.set_level(1)
    sampler = qpu(folder=tmp_path)
    seen = [str(sampler.sample(BQM).info), repr(sampler), str(pickle.dumps(sampler)), str(sampler.properties)]
    logging.getLogger("dwave.cloud.client.base").warning("retrying with %s", TOKEN)
    service.errors[2], service.refusal = f"bad header {TOKEN}", (400, f"bad header {TOKEN}")
    for failing in (sampler, qpu()):
        with pytest.raises(SamplingHalted, match=r"bad header \[token\]") as halt:
            failing.sample(BQM)
        seen += traceback.format_exception(halt.value)
    seen += [path.read_text() for path in tmp_path.rglob("*.json")]
    assert "retrying with [token]" in caplog.text
    assert TOKEN not in "".join([*seen, caplog.text])


def test_a_stored_receipt_still_decodes_an_answer(pytestconfig):
    tasks, readout, *_ = read_receipt(
        "stored", (pytestconfig.rootpath / "tests/stored/qpu-receipt-v1.json").read_text()
    )
    all_up = dimod.SampleSet.from_samples(dict.fromkeys([0, 3, 25, 27, 31, 216, 222, 225], 1), "SPIN", 0)
    first, second = (task.sample_set([reads], {}).first for task, reads in zip(tasks, readout.read(all_up)))
    assert (first.sample, first.energy) == ({"z": 1, ("a", 1): 1}, 0)
    assert second.sample == {0: -1, 1: 1, 2: -1, 3: -1, 4: 1}
