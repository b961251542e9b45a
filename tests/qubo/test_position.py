import math
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from routefold import InputError, check, read
from routefold.qubo import penalties
from routefold.qubo.conditioning import conditioning
from routefold.qubo.position import PositionEncoding
from tests.instances import line, random_instance

SCHEMES = [penalties.Static, penalties.ScaleOnly, penalties.SmartCap, penalties.CapCrush, penalties.Adaptive]


def energy_by_terms(instance, weights, visits, slacks):
    """`visits` lists the (vehicle, step, customer) that are set."""
    unique, window = weights.uniqueness, weights.time_window
    t, e, due, s = instance.travel.to_matrix(), instance.ready, instance.due, instance.service
    customers = range(1, instance.nodes)
    first = [max(e[j], e[0] + t[0, j]) for j in range(instance.nodes)]

    def fits(i, m, j):
        arrival = first[i] + s[i] + t[i, m]
        return m not in (i, j) and arrival <= due[m] and max(arrival, e[m]) + s[m] + t[m, j] <= due[j]

    total = sum(unique * (sum(c == j for *_, c in visits) - 1) ** 2 for j in customers)
    for _, step, j in visits:
        total += 100 * (t[0, j] + t[j, 0])
        total += 0.1 * unique if step else weights.vehicle + window * (first[j] > due[j])
    for (v, k, i), (w, later, j) in combinations(sorted(visits), 2):
        apart = later - k if v == w else None
        total += unique * (apart == 0) - 0.05 * unique * (apart == 1) + 0.5 * unique * (apart == 1 and i == j)
        if apart == 1 and i != j:
            risk = min(1, max(0, (due[i] + s[i] + t[i, j] - due[j]) / max(1, due[i] - e[i])))
            total += window if first[i] + s[i] + t[i, j] > due[j] else 0.5 * window * risk
            total += 100 * (t[i, j] - t[i, 0] - t[0, j])
        if apart == 2 and i != j and not any(fits(i, m, j) for m in customers):
            total += window
    for vehicle, bits in enumerate(slacks if weights.capacity else []):
        load = sum(instance.demand[j] for v, _, j in visits if v == vehicle)
        total += weights.capacity * (load + sum(2**m * bit for m, bit in enumerate(bits)) - instance.capacity) ** 2
    return total


def assert_energies(instance, scheme, samples_for):
    qubo, weights = PositionEncoding(scheme).encode(instance), scheme.weights(instance)
    samples = samples_for(qubo.bqm.num_variables)
    expected = [
        energy_by_terms(instance, weights, [(v, k, j + 1) for v, k, j in np.argwhere(x[qubo.slots])], x[qubo.slack])
        for x in samples
    ]
    assert qubo.bqm.energies((samples, qubo.bqm.variables)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("demand", [1, 2])
def test_every_assignment_has_the_energy_of_its_terms(scheme, demand):
    instance = line([0, 4, -3], demand, ready=[1, 0, 8], due=[50, 14, 15], service=2, capacity=3)
    assert_energies(instance, scheme(), lambda size: np.array(list(product([0, 1], repeat=size))))


@pytest.mark.parametrize("seed", range(4))
def test_look_ahead_terms_on_longer_routes(seed):
    instance, rng = random_instance(seed, 5, roads=seed % 2), np.random.default_rng(seed)
    assert_energies(instance, penalties.Adaptive(), lambda size: (rng.random((200, size)) < 0.2).astype(int))


def test_the_published_weights():
    instance, bound = line([0, 4, -3], demand=5, capacity=9), 100 * 7 * 2
    assert penalties.Adaptive().weights(instance) == penalties.Weights(15 * bound, 5 * bound, 700, 15 * bound / 64)
    assert penalties.CapCrush().weights(instance).capacity == 5 * bound / 64
    roomy = line([0, 4, -3], demand=5, capacity=10)
    assert [scheme().weights(roomy).capacity for scheme in SCHEMES] == [
        5e6,
        8 * bound,
        None,
        5 * bound / 64,
        None,
    ]


def test_decodes_what_it_encodes():
    qubo, routes = PositionEncoding(radius=2).encode(random_instance(0, 6)), [[3, 1, 4, 2], [6], [5]]
    assert qubo.slots.shape == (3, 4, 6)
    assert qubo.decode(qubo.sample_of(routes)) == routes


def test_a_crowded_sample_keeps_its_faults():
    instance = line(range(5))
    qubo = PositionEncoding().encode(instance)
    sample = np.zeros(qubo.bqm.num_variables, int)
    sample[[qubo.slots[0, 0, 0], qubo.slots[0, 0, 1], qubo.slots[1, 2, 0]]] = 1
    assert sorted(v.kind for v in check(instance, qubo.decode(sample)).violations) == [
        "duplicate",
        "missing",
        "missing",
    ]


def test_open_windows_give_finite_coefficients():
    bqm = PositionEncoding().encode(line(range(6), due=[math.inf, 3, math.inf, 9, math.inf, math.inf])).bqm
    assert all(math.isfinite(value) for value in conditioning(bqm).values())


def test_the_papers_coefficient_ranges(benchmarks):
    instance = read("C101", customers=10)
    ranges = [conditioning(PositionEncoding(s()).encode(instance).bqm)["coefficient_range"] for s in SCHEMES[::4]]
    assert ranges[0] == pytest.approx(8.7e3, rel=0.1)
    assert all(later < earlier / 10 for earlier, later in pairwise(ranges))


def test_rescaling_factor_agrees_with_dimod():
    bqm = PositionEncoding().encode(random_instance(0, 4)).bqm
    factor = bqm.change_vartype("SPIN", inplace=False).normalize((-4, 4), (-1, 1))
    assert conditioning(bqm)["rescaling_factor"] == pytest.approx(1 / factor)


def test_a_huge_qubo_is_refused_with_advice():
    with pytest.raises(InputError, match=r"past the limit of 20,000,000.*solver=exchange"):
        PositionEncoding().encode(line(range(20_000)))
