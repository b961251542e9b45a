import dimod
import pytest

from routefold.qubo.set_partition import cover_qubo
from routefold.sampling.controls import OnePassSampler


def test_one_pass_takes_the_largest_gain_first():
    bqm = dimod.BQM({"a": -2, "b": -3, "c": -2, "d": -1}, {"ab": 9, "bc": 9}, 0, "BINARY")
    assert OnePassSampler().sample(bqm).record.energy.tolist() == [0, -3, -4, -5]


def test_an_overload_and_its_relief_are_one_move():
    bqm = dimod.BQM({"overload": 4, "relief": 1}, {("overload", "relief"): -7}, 0, "BINARY")
    assert OnePassSampler().sample(bqm).first.energy == -2


def test_one_pass_exchanges_routes_of_todays_plan():
    bqm = cover_qubo([(1, 2), (3, 4), (1, 3), (2, 4)], [5.0, 5.0, 4.0, 4.0], 20.0).bqm
    assert OnePassSampler().sample(bqm, incumbent={0: 1, 1: 1}).first.sample == {0: 0, 1: 0, 2: 1, 3: 1}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_one_pass_starts_at_todays_plan_and_only_descends(vartype):
    bqm = dimod.generators.gnm_random_bqm(12, 30, vartype, random_state=0)
    bqm.add_linear_from((variable, -2) for variable in range(0, 12, 2))
    samples = OnePassSampler().sample(bqm, incumbent={3: 1})
    energies = samples.record.energy.tolist()
    assert (samples.record.sample[0] > 0).nonzero()[0].tolist() == [list(samples.variables).index(3)]
    assert len(energies) > 1 and energies == sorted(set(energies), reverse=True)
