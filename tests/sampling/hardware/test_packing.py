import dimod
import minorminer
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import verify_embedding
from hypothesis import given
from hypothesis import strategies as st

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.embedding.embedder import Embedder
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.sampling.hardware.simulation.chip import simulated_chip
from tests.sampling.hardware.problems import assignment, matching_share


def test_submissions_are_shared_and_booked_once(qpu, service, cache, monkeypatch):
    monkeypatch.setattr(minorminer, "find_embedding", pytest.fail)
    results = qpu().sample_together([assignment(4, seed=seed) for seed in range(12)])
    sent = len(service.requests)
    assert 1 < sent <= 4 and [each.info["qpu"]["submissions"] for each in results] == [sent] + [0] * 11
    assert sum(each.info["qpu"]["access_seconds"] for each in results) == pytest.approx(0.025 * sent)
    assert min(map(matching_share, results)) > 0.4


@pytest.mark.parametrize("size", [5, 16, 20])
def test_a_submission_holds_at_least_its_places(simulated, size):
    models = [dimod.generators.ran_r(1, size)] * simulated().places(size)
    assert simulated().sample_together(models, num_reads=1)[0].info["qpu"]["submissions"] == 1


def test_each_problem_is_scaled_on_its_own(simulated):
    tiny, huge = simulated().sample_together([assignment(4) * 1e-6, assignment(4) * 1e6], seed=0)
    assert matching_share(tiny) > 0.4 and matching_share(huge) > 0.4


def test_failure_keeps_the_earlier_batch(qpu, service):
    service.errors[2] = "Solver is offline"
    with pytest.raises(SamplingHalted) as halt:
        qpu().sample_together([assignment(3)] * 40)
    served = [each is not None for each in halt.value.sample_sets]
    assert served == sorted(served, reverse=True) and 1 < sum(served) < len(served) == 40
    assert halt.value.samples.info["qpu"]["submissions"] == 1


def test_requests_that_cannot_be_packed(simulated):
    sampler = simulated()
    assert sampler.sample_together([]) == [] and sampler.places(49) == 0
    with pytest.raises(SamplingHalted, match=r"no place .* 49 variables"):
        sampler.sample_together([dimod.generators.ran_r(1, 49)])
    with pytest.raises(InputError, match="one state for each"):
        sampler.sample_together([assignment(2)], initial_states=[])


def test_default_chip_takes_several_link_qubos():
    sampler = SimulatedQpuSampler()
    results = sampler.sample_together([assignment(12, 64, seed) for seed in range(4)], num_reads=64, seed=0)
    assert results[0].info["qpu"]["submissions"] == 1
    assert max(each.info["qpu"]["longest_chain"] for each in results) <= 8


@given(st.integers(1, 24), st.floats(0, 1), st.integers(0, 99))
def test_any_problem_fits_any_place_and_keeps_its_energies(size, density, seed):
    device, rng = simulated_chip(3, 0.97).device, np.random.default_rng(seed)
    graph = nx.gnp_random_graph(size, density, seed)
    bqm = dimod.BQM(dict(enumerate(rng.normal(size=size))), {}, 0, "SPIN")
    bqm.add_quadratic_from((u, v, rng.normal()) for u, v in graph.edges)
    problem, spins = Ising.of(bqm), rng.choice([-1, 1], (5, size))
    embeddings = [place.fit(problem) for place in Embedder(device, 1).cliques(size)]
    qubits = np.concatenate([embedding.qubits for embedding in embeddings])
    assert len(set(qubits)) == len(qubits)
    for embedding in embeddings:
        assert verify_embedding(dict(enumerate(embedding.chains())), graph, device.graph)
        physical = embedding.embed(problem, np.zeros(size), device).to_bqm()
        assert physical.energies(spins[:, embedding.owners]) == pytest.approx(bqm.energies(spins))


def test_sparse_problem_takes_fewer_qubits_than_a_dense_one(simulated):
    sparse, dense = (dimod.generators.ran_r(1, graph) for graph in (nx.path_graph(24), 24))
    qubits = [simulated().sample_together([bqm])[0].info["qpu"]["qubits"] for bqm in (sparse, dense)]
    assert qubits[0] < 0.7 * qubits[1]


def test_vote():
    spins = np.array([[1, -1, -1, -1, 1, 1], [1, 1, 1, -1, -1, 1]], dtype=np.int8)
    majority, broken = Embedding.of([[0, 1, 2], [3, 4], [5]]).vote(spins)
    assert majority.tolist() == [[-1, -1, 1], [1, -1, 1]]
    assert broken.tolist() == [[True, True, False], [False] * 3]
