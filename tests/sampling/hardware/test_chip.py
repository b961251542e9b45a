import dimod
import numpy as np
import pytest
from dimod.exceptions import BinaryQuadraticModelStructureError
from dwave.cloud.exceptions import SolverFailureError

from routefold.sampling.hardware.simulation.chip import simulated_chip
from routefold.sampling.hardware.simulation.physics import Physics

CHIP = simulated_chip(3, 0.97)
QUBIT, OTHER = CHIP.edgelist[0]
HUB = max(CHIP.device.graph, key=CHIP.device.graph.degree)
BACK_AND_FORTH = [[0, 1], [5, 0.5], [10, 1]]


def sample(h, j, error=0.0, **parameters):
    return CHIP.sample(dimod.BQM(h, j, 0, "SPIN"), physics=Physics(error, 0.05, 10), seed=0, **parameters)


@pytest.mark.parametrize(
    ("h", "j"),
    [
        ({QUBIT: 4.1}, {}),
        ({}, {(QUBIT, OTHER): 1.1}),
        ({}, {(QUBIT, OTHER): -2.1}),
        ({}, {(HUB, other): -1.5 for other in CHIP.adjacency[HUB]}),
    ],
)
def test_ranges_hold_unless_scaled(h, j):
    with pytest.raises(SolverFailureError, match="out of range"):
        sample(h, j, auto_scale=False)
    assert sample(h, j).first.energy < 0


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"num_reads": 10_001}, "num_reads"),
        ({"num_reads": 500, "annealing_time": 2000}, "num_reads"),
        ({"annealing_time": 0.1}, "slope"),
        ({"annealing_time": 2001}, "longer"),
        ({"annealing_time": 20, "anneal_schedule": BACK_AND_FORTH}, "exclude"),
        ({"anneal_schedule": BACK_AND_FORTH}, "both its parts"),
        ({"initial_state": {QUBIT: 1}}, "both its parts"),
        ({"anneal_schedule": BACK_AND_FORTH, "initial_state": {QUBIT: 3}}, "each qubit"),
    ],
)
def test_limits(parameters, cause):
    with pytest.raises(SolverFailureError, match=cause):
        sample({QUBIT: 1}, {}, **parameters)


@pytest.mark.parametrize(
    ("topology", "programming", "bounds"),
    [("zephyr", 0.0336, {"per_group": [-13, 10]}), ("pegasus", 0.0141, {"per_qubit": [-18, 15]})],
)
def test_each_topology_has_its_own_systems_figures(topology, programming, bounds):
    chip, ending = simulated_chip(3, 0.97, topology), "_coupling_range"
    assert {key.removesuffix(ending): value for key, value in chip.properties.items() if ending in key} == bounds
    assert chip.device.access_seconds(10, 0, {}) == pytest.approx(programming + 0.001, abs=1e-4)  # with thermalisation


def test_missing_qubits_and_couplers():
    missing = min(set(range(CHIP.properties["num_qubits"])) - set(CHIP.nodelist))
    for h, j in [({missing: 1}, {}), ({}, {(QUBIT, CHIP.nodelist[-1]): 1})]:
        with pytest.raises(BinaryQuadraticModelStructureError):
            sample(h, j)


def test_control_error_has_the_stated_size():
    # A field of one standard deviation has its sign turned on 16% of the qubits, alike in every read.
    spins = sample(dict.fromkeys(CHIP.nodelist, 2.0), {}, error=2.0, auto_scale=False, num_reads=20).record.sample
    assert np.mean(spins > 0) == pytest.approx(0.16, abs=0.05)
    assert np.mean(spins != spins[0]) < 0.05


def test_temperature_follows_the_schedule():
    physics = Physics(0, 0.05, 10)
    forward, reverse = physics.temperatures([[0, 0], [20, 1]]), physics.temperatures(BACK_AND_FORTH)
    assert len(forward) == 200 and (np.diff(forward) < 0).all()
    assert [forward[-1], reverse.max(), reverse[-1]] == pytest.approx([0.05, (2 * 0.05) ** 0.5, 0.05])
