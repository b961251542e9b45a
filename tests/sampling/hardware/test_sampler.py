import copy
import pickle
from dataclasses import fields
from importlib.resources import files

import dimod
import numpy as np
import pytest
import yaml
from dimod.testing import assert_sampler_api, assert_sampleset_energies

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.qpu import QpuSampler
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from tests.sampling.hardware.problems import assignment, matching_share

MODELS = [
    dimod.BQM({}, {}, 1.5, "BINARY"),
    dimod.BQM({(("a",),): 6.0}, {}, 1.5, "SPIN"),
    dimod.BQM({"a": 0, "b": 0}, {("a", "b"): 0}, 0, "BINARY"),
    dimod.Float32BQM({3: 1, 0: -2, "alone": 1}, {(3, 0): -3, (0, frozenset([1])): 2}, -4, "BINARY"),
    dimod.DictBQM({2: 1, 1: -1, 0: 0.5}, {(2, 0): 1, (1, 0): -1}, 0, "SPIN"),
    assignment(3),
]


def test_contract(either, tmp_path):
    sampler = either(folder=tmp_path)
    assert_sampler_api(sampler)
    assert set(sampler.parameters) == {"num_reads", "seed", "initial_state"}
    packed = sampler.sample_together(MODELS, num_reads=50, seed=0)
    for bqm, together in zip(MODELS, packed, strict=True):
        lowest = dimod.ExactSolver().sample(bqm).first.energy if len(bqm.variables) else bqm.offset
        for samples in (sampler.sample(bqm, num_reads=50, seed=0), together):
            assert (len(samples), samples.vartype) == (50, bqm.vartype)
            assert list(samples.variables) == list(bqm.variables)
            assert_sampleset_energies(samples, bqm)
            assert samples.first.energy == pytest.approx(lowest)
    assert sampler.sample_ising({0: 1}, {(0, 1): 1}).first.sample == {0: -1, 1: 1}
    assert sampler.sample_qubo({("x", "x"): -1}).first.sample == {"x": 1}


def test_info(either):
    sampler = either()
    info = sampler.sample(assignment(4), seed=0).info["qpu"]
    assert info["simulated"] == ("simulated" in info["solver_id"]) == isinstance(sampler, SimulatedQpuSampler)
    assert info["submissions"] == 1 and 0.015 < info["access_seconds"] < 0.05
    assert 16 < info["qubits"] <= 16 * info["longest_chain"]
    assert 0 <= info["chain_break_fraction"] < 0.1
    assert {type(value) for value in info.values()} == {str, bool, int, float}


@pytest.mark.parametrize(
    "setting",
    [
        {"chain_strength": "firm"},
        {"chain_strength": 0},
        {"chain_factor": -1},
        {"annealing_time": "20"},
        {"gauges": 1.5},
        {"reverse_to": 1},
        {"reverse_pause": -1},
        {"budget_seconds": float("nan")},
        {"dry_run": "false"},
        {"embedding_timeout": 0},
        {"folder": 3},
        {"control_error": -0.1},
        {"qubit_yield": 94},
        {"in_flight": 0},
        {"latency": -1},
        {"topology": "chimera"},
    ],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        SimulatedQpuSampler(**setting)


def test_bad_arguments(simulated):
    with pytest.raises(TypeError, match="num_sweeps"):
        simulated().sample(assignment(2), num_sweeps=5)
    with pytest.raises(InputError, match="num_reads"):
        simulated().sample(assignment(2), num_reads=0)
    with pytest.raises(InputError, match="finite"):
        simulated().sample_ising({0: np.inf}, {})
    with pytest.raises(InputError, match=r"annealing_time .* 0\.5 to 2000"):
        simulated(annealing_time=3000).sample(assignment(2))


@pytest.mark.parametrize(("name", "kind"), [("qpu", QpuSampler), ("qpu_simulated", SimulatedQpuSampler)])
def test_config_lists_the_constructor_defaults(name, kind):
    config = yaml.safe_load((files("routefold.conf") / "sampler" / f"{name}.yaml").read_text())
    assert config.pop("_target_") == f"{kind.__module__}.{kind.__name__}"
    assert config | {"folder": None, "ledger_folder": None} == {field.name: field.default for field in fields(kind)}


def test_simulation_depends_on_the_seed_alone(simulated):
    sampler, bqm = simulated(gauges=2), assignment(4)
    first = sampler.sample(bqm, seed=1).record
    for twin in (sampler, copy.deepcopy(sampler), pickle.loads(pickle.dumps(sampler))):
        assert np.array_equal(twin.sample(bqm, seed=1).record, first)
    assert not np.array_equal(sampler.sample(bqm, seed=2).record, first)


def test_control_error_and_weak_chains_spoil_samples(simulated):
    def sample(**settings):
        return simulated(**settings).sample(assignment(4), num_reads=200, seed=0)

    assert matching_share(sample()) > 0.6
    assert matching_share(sample(control_error=1, gauges=10)) < 0.3
    assert sample(chain_strength=0.01).info["qpu"]["chain_break_fraction"] > 0.1


@pytest.mark.parametrize("rule", ["coupling", "torque", "scaled"])
def test_a_rule_follows_the_scale_of_the_problem(simulated, rule):
    small, large = (simulated(chain_strength=rule).sample(assignment(4) * k, seed=0) for k in (1, 1024))
    assert np.array_equal(small.record.sample, large.record.sample)
    assert large.info["qpu"]["rescaling_factor"] == 1024 * small.info["qpu"]["rescaling_factor"]


def test_without_sweeps_the_reads_are_random_bits(simulated):
    bits = simulated(sweeps_per_microsecond=0).sample(assignment(4), num_reads=2000, seed=0).record.sample
    assert bits.mean(axis=0) == pytest.approx(0.5, abs=0.05)
    assert np.corrcoef(bits.T) == pytest.approx(np.eye(16), abs=0.1)


def test_rescaling_counts_fields_couplings_and_chains(simulated):
    def factor(bqm, **settings):
        return simulated(**settings).sample(bqm).info["qpu"]["rescaling_factor"]

    assert factor(dimod.BQM({0: 8}, {(0, 1): 1}, 0, "SPIN")) == 2
    assert factor(dimod.BQM({}, {(0, 1): 3}, 0, "SPIN")) == 3
    assert factor(dimod.BQM({}, {(0, 1): -3}, 0, "SPIN")) == 1.5
    assert factor(assignment(4), chain_strength=100) == 50


def test_reverse_anneal_stays_near_its_start(either):
    bqm = assignment(4)
    state = {(tail, head): int(head == (tail + 1) % 4) for tail, head in bqm.variables}

    def share_unmoved(samples):
        return np.mean([sample == state for sample in samples.samples()])

    shallow = either(reverse_to=0.9, gauges=3)
    assert share_unmoved(shallow.sample(bqm, seed=0, initial_state=state)) > 0.95
    for samples in shallow.sample_together([bqm, bqm], seed=0, initial_states=[state, state]):
        assert share_unmoved(samples) > 0.95
    assert share_unmoved(either(reverse_to=0.1).sample(bqm, seed=0, initial_state=state)) < 0.5


@pytest.mark.parametrize("state", [{"a": 1}, {"a": 1, "b": -1}, {"a": 1, "b": 0, "c": 0}, [1, 0]])
def test_bad_initial_state(simulated, state):
    with pytest.raises(InputError, match="initial_state"):
        simulated().sample_qubo({("a", "b"): 1}, initial_state=state)


def test_too_steep_a_reverse_anneal_is_refused(simulated):
    with pytest.raises(InputError, match="slope"):
        simulated(annealing_time=0.1).sample_ising({0: 1}, {}, initial_state={0: 1})


def test_problem_that_does_not_embed(simulated):
    with pytest.raises(SamplingHalted, match=r"400 variables .* does not embed in simulated") as halt:
        simulated().sample(assignment(20))
    assert halt.value.samples is None
