import dimod
import minorminer
import networkx as nx
import numpy as np
import pytest
from dwave.cloud.exceptions import SolverOfflineError
from dwave.embedding import verify_embedding
from hypothesis import given
from hypothesis import strategies as st

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.chip import simulated_chip
from routefold.sampling.hardware.embedder import Embedder
from routefold.sampling.hardware.ising import Ising
from routefold.sampling.hardware.layout import Layout
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from tests.sampling.hardware.problems import assignment, matching_share


def test_submissions_are_shared_and_booked_once(qpu, service, cache, monkeypatch):
    monkeypatch.setattr(minorminer, "find_embedding", pytest.fail)
    sampler = qpu()
    places = sampler.places(16)
    results = sampler.sample_together([assignment(4, seed=seed) for seed in range(places + 1)])
    assert places > 1 and len(service.requests) == 2
    assert [each.info["qpu"]["submissions"] for each in results] == [2] + [0] * places
    assert sum(each.info["qpu"]["access_seconds"] for each in results) == pytest.approx(0.05)
    assert min(map(matching_share, results)) > 0.4


def test_each_problem_is_scaled_on_its_own(simulated):
    tiny, huge = simulated().sample_together([assignment(4) * 1e-6, assignment(4) * 1e6], seed=0)
    assert matching_share(tiny) > 0.4 and matching_share(huge) > 0.4


def test_failure_keeps_the_earlier_batch(qpu, service):
    service.errors[2] = SolverOfflineError()
    sampler = qpu()
    places = sampler.places(9)
    with pytest.raises(SamplingHalted) as halt:
        sampler.sample_together([assignment(3)] * (places + 1))
    assert [each is not None for each in halt.value.sample_sets] == [True] * places + [False]
    assert halt.value.samples.info["qpu"]["submissions"] == 1


def test_requests_that_cannot_be_packed(simulated):
    sampler = simulated()
    assert sampler.sample_together([]) == [] and sampler.places(49) == 0
    with pytest.raises(SamplingHalted, match=r"no place .* 49 variables"):
        sampler.sample_together([assignment(7)])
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
    layouts = [place.fit(problem) for place in Embedder(device, 1).places(size)]
    qubits = np.concatenate([layout.qubits for layout in layouts])
    assert len(set(qubits)) == len(qubits)
    for layout in layouts:
        assert verify_embedding(dict(enumerate(layout.chains())), graph, device.graph)
        physical = layout.embed(problem, 0.0, device).to_bqm()
        assert physical.energies(spins[:, layout.owners]) == pytest.approx(bqm.energies(spins))


def test_sparse_problem_takes_fewer_qubits_than_a_dense_one(simulated):
    sparse, dense = (dimod.generators.ran_r(1, graph) for graph in (nx.path_graph(24), 24))
    qubits = [simulated().sample_together([bqm])[0].info["qpu"]["qubits"] for bqm in (sparse, dense)]
    assert qubits[0] < 0.7 * qubits[1]


def test_vote():
    spins = np.array([[1, -1, -1, -1, 1, 1], [1, 1, 1, -1, -1, 1]], dtype=np.int8)
    majority, broken = Layout.of([[0, 1, 2], [3, 4], [5]]).vote(spins)
    assert majority.tolist() == [[-1, -1, 1], [1, -1, 1]]
    assert broken.tolist() == [2 / 3, 0]
