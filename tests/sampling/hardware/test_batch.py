import threading
import time

import dimod
import networkx as nx
import numpy as np
import pytest
from dimod.testing import assert_sampleset_energies
from dwave.embedding import verify_embedding
from hypothesis import given
from hypothesis import strategies as st
from minorminer import busclique

from routefold.errors import InputError
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.embedding.packing import Packing
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.sampling.hardware.simulation.chip import simulated_chip
from tests.sampling.hardware.problems import assignment, conflicts

CHIPS = [("zephyr", 3), ("pegasus", 5)]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def one(sampler, bqm=None, **options):
    batch = sampler.batch(16)
    assert batch.add(assignment(3) if bqm is None else bqm)
    return batch.submit(**options)


@given(st.sampled_from(CHIPS), st.lists(st.tuples(st.integers(1, 16), st.floats(0, 0.6)), max_size=40), st.integers())
def test_routed_embeddings_are_valid_and_disjoint(chip, shapes, seed):
    device = simulated_chip(chip[1], 0.97, chip[0]).device
    packing, used = Packing(device), []
    for number, (size, density) in enumerate(shapes):
        graph = nx.gnp_random_graph(size, density, seed + number)
        pairs = np.array(graph.edges, dtype=np.int64).reshape(-1, 2).T
        embedding = packing.route(Ising(np.zeros(size), pairs, np.ones(pairs.shape[1])))
        if embedding is not None:
            assert verify_embedding(dict(enumerate(embedding.chains())), graph, device.graph)
            used += embedding.qubits.tolist()
    # A problem that found no room has given back what its first components took.
    assert sorted(used) == [qubit for qubit in sorted(device.graph) if not packing.is_free([qubit])]


@pytest.mark.parametrize(("topology", "size"), CHIPS)
def test_a_full_chip_gives_each_model_its_own_optimum(qpu, service, topology, size):
    service.become(topology, size)
    batch, models = qpu().batch(16), []
    while batch.add(bqm := conflicts(1 + len(models) % 10, seed=len(models)) * 10.0 ** (len(models) % 5)):
        models.append(bqm)
    results = batch.submit(num_reads=64).result()
    assert len(batch) == len(models) > 25 and len(service.requests) == 1
    assert sum(samples.info["qpu"]["submissions"] for samples in results) == 1
    for bqm, samples in zip(models, results, strict=True):
        assert_sampleset_energies(samples, bqm)
        assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)


def test_the_default_chip_takes_hundreds_of_small_models():
    packing = Packing(simulated_chip(12, 0.94, "zephyr").device)
    assert all(packing.route(Ising.of(conflicts(8, seed))) for seed in range(300))


def test_submissions_are_out_together_up_to_the_limit(qpu, service):
    sampler = qpu(in_flight=3)
    service.gate.clear()
    futures = [one(sampler) for _ in range(3)]
    fourth = threading.Thread(target=lambda: futures.append(one(sampler)))
    fourth.start()
    wait_until(lambda: len(service.records) == 3)
    fourth.join(0.2)
    assert len(futures) == len(service.requests) == 3 and not any(future.done() for future in futures)
    service.gate.set()
    fourth.join()
    assert [len(future.result()[0]) for future in futures] == [100] * 4


def test_submissions_in_flight_hold_their_share_of_the_budget(qpu, service):
    sampler = qpu(budget_seconds=0.08)
    service.gate.clear()
    futures = [one(sampler) for _ in range(6)]
    wait_until(lambda: sum(future.done() for future in futures) + len(service.records) == 6)
    assert len(service.records) == 2
    service.gate.set()
    assert sum(isinstance(future.exception(), SamplingHalted) for future in futures) == 4


def test_closing_waits_for_what_is_out(simulated, tmp_path):
    started = time.monotonic()
    with simulated(latency=0.3, folder=tmp_path, save_samples=True) as sampler:
        future = one(sampler)
    assert future.done() and time.monotonic() - started >= 0.3
    assert len(list((tmp_path / "qpu-samples").iterdir())) == 1


def test_a_seed_gives_the_same_samples_whatever_else_is_out(simulated):
    sampler = simulated()
    records = [future.result()[0].record for future in [one(sampler, seed=seed) for seed in (1, 2, 1)]]
    assert np.array_equal(records[0], records[2]) and not np.array_equal(records[0], records[1])


def test_preparing_shows_progress_and_leaves_no_search_for_later(simulated, cache, capsys, monkeypatch):
    sampler = simulated(topology="pegasus", zephyr_size=12, pegasus_size=5)
    sampler.prepare(24)
    assert "finding cliques of 24 on simulated_pegasus5" in capsys.readouterr().err
    monkeypatch.setattr(busclique, "find_clique_embedding", pytest.fail)
    sampler.close()
    batch = sampler.batch(24)
    assert batch.add(dimod.generators.ran_r(1, 24)) and batch.add(conflicts(5))
    assert [len(samples.variables) for samples in batch.submit().result()] == [24, 5]
    assert "cliques" not in capsys.readouterr().err


def test_a_batch_anneals_in_reverse(simulated):
    batch, bqm = simulated(reverse_to=0.95).batch(16), dimod.BQM({"a": -1, "b": -1}, {("a", "b"): 9}, 0, "BINARY")
    states = [{"a": 1, "b": 0}, {"a": 0, "b": 1}]
    assert all(batch.add(bqm, state) for state in states)
    with pytest.raises(InputError, match="all of its models or for none"):
        batch.add(bqm)
    for state, samples in zip(states, batch.submit(seed=0).result(), strict=True):
        assert np.mean([sample == state for sample in samples.samples()]) > 0.8


def test_edges_and_misuse(simulated):
    assert simulated().batch(16).submit().result() == []
    assert len(one(simulated(), dimod.BQM("BINARY"), num_reads=7).result()[0]) == 7
    assert isinstance(one(simulated(dry_run=True)).exception(), DryRun)
    batch = simulated().batch(4)
    with pytest.raises(InputError, match="9 variables is too large"):
        batch.add(assignment(3))
    with pytest.raises(InputError, match="num_reads"):
        batch.submit(num_reads=0)
    batch.submit().result()
    with pytest.raises(InputError, match="has been submitted"):
        batch.submit()
    with pytest.raises(InputError, match="zephyr_size would have no effect"):
        SimulatedQpuSampler(topology="pegasus", zephyr_size=6)


def test_a_sparse_model_needs_no_clique_of_its_size(simulated):
    sampler = simulated()
    assert sampler.places(64) == 0 and sampler.batch(64).add(dimod.generators.ran_r(1, nx.cycle_graph(64)))
    with pytest.raises(SamplingHalted, match="no place"):
        sampler.batch(64).add(dimod.generators.ran_r(1, 64))
