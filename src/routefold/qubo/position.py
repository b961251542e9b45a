"""The paper's position encoding: one variable for each vehicle, step and customer."""

import math
from dataclasses import dataclass, field

import numpy as np

from routefold.errors import require_whole
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.keeping import posed_to
from routefold.problem.tours import to_routes
from routefold.qubo.arcs import earliest_starts
from routefold.qubo.encoding import Qubo
from routefold.qubo.penalties import DISTANCE_WEIGHT, Adaptive, PenaltyScheme, Weights, slack_bits
from routefold.qubo.terms import Terms, require_small


@dataclass(frozen=True)
class PositionQubo(Qubo):
    instance: Instance
    slots: np.ndarray  # the variable of [vehicle, step, customer - 1]
    slack: np.ndarray  # the variable of [vehicle, bit]

    def decode(self, sample: np.ndarray) -> Routes:
        return to_routes(self.decode_all(sample[None])[0])

    def decode_all(self, samples: np.ndarray) -> np.ndarray:
        vehicles, _, customers = self.slots.shape
        chosen = samples[:, self.slots.reshape(vehicles, -1)] > 0
        read, vehicle, slot = np.nonzero(chosen)
        # Each earlier vehicle leaves one gap, which stays the depot.
        place = np.arange(len(read)) - np.searchsorted(read, read) + vehicle
        tours = np.zeros((len(samples), place.max(initial=0) + 1), np.int64)
        tours[read, place] = slot % customers + 1
        return tours

    def sample_of(self, routes: Routes) -> np.ndarray:
        """A route with more stops than a vehicle has steps goes on in the next vehicle."""
        steps, sample = self.slots.shape[1], np.zeros(self.bqm.num_variables, np.int8)
        parts = [route[at : at + steps] for route in routes for at in range(0, len(route), steps)]
        for slots, slack, part in zip(self.slots, self.slack, parts + [[]] * len(self.slots)):
            sample[slots[np.arange(len(part)), np.array(part, dtype=int) - 1]] = 1
            if len(slack):
                unused = max(0, round(self.instance.capacity - self.instance.demand[part].sum()))
                sample[slack] = [unused >> bit & 1 for bit in range(len(slack))]
        return sample


@dataclass(frozen=True)
class PositionEncoding:
    """A variable for each vehicle, step and customer.

    As in the paper, the number of vehicles is half the number of nodes, whatever the instance's fleet.

    Args:
        penalty: Gives the weights of the constraints.
        radius: A vehicle's steps beyond an even share: 1 is FQS, and others are APS.

    Raises:
        InputError: An argument is out of its range.
    """

    penalty: PenaltyScheme = field(default_factory=Adaptive)
    radius: int = 1

    def __post_init__(self) -> None:
        require_whole("encoding.radius", self.radius, least=0)

    def encode(self, instance: Instance, seed: int = 0) -> PositionQubo:
        """See `Encoding.encode`."""
        instance = posed_to(self, instance)
        customers = instance.customers
        vehicles = max(2, customers // 2)
        steps = min(math.ceil(customers / vehicles) + self.radius, customers)
        across = customers * math.comb(vehicles, 2) * steps**2
        require_small(across + vehicles * math.comb(steps * customers + slack_bits(instance.capacity), 2), customers)
        weights = self.penalty.weights(instance)
        linear, couplings, offset = _one_vehicle(instance, weights, steps)
        variables = np.arange(vehicles * len(linear)).reshape(vehicles, -1)
        slots = variables[:, : steps * customers].reshape(vehicles, steps, customers)

        terms = Terms(np.tile(linear, vehicles))
        terms.offset = vehicles * offset + customers * weights.uniqueness
        first, second = np.nonzero(couplings)
        terms.couple(variables[:, first], variables[:, second], couplings[first, second])
        one, other = np.triu_indices(vehicles, 1)
        terms.couple(slots[one, :, None], slots[other, None, :], 2 * weights.uniqueness)
        return PositionQubo(terms.to_bqm(), instance, slots, variables[:, steps * customers :])


def _one_vehicle(instance: Instance, weights: Weights, steps: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Linear terms, the upper triangle of couplings, and the offset. All vehicles have the same."""
    unique, same = weights.uniqueness, np.eye(instance.customers)
    travel, cost = instance.travel.to_matrix(), instance.cost.bridged().to_matrix()
    out, back, between = cost[DEPOT, 1:], cost[1:, DEPOT], cost[1:, 1:]
    unreachable, next_risk, no_room = _time_risks(instance, travel)
    # A missing road weighs as much as a missed window. A stop with none to the depot pays unless another follows.
    dead_end = np.isinf(travel[1:, DEPOT])

    linear = np.tile(DISTANCE_WEIGHT * (out + back) - unique + weights.time_window * dead_end, (steps, 1))
    linear[0] += weights.vehicle + weights.time_window * unreachable
    linear[1:] += 0.1 * unique
    in_a_row = weights.time_window * (next_risk - dead_end[:, None]) + DISTANCE_WEIGHT * (between - back[:, None] - out)
    by_steps_apart = [
        unique * np.triu(1 - same),
        np.where(same, 0.5 * unique, in_a_row) - 0.05 * unique,
        weights.time_window * no_room * (1 - same),
    ]
    couplings = np.kron(np.triu(np.ones((steps, steps)), 1), 2 * unique * same)
    for apart, block in enumerate(by_steps_apart):
        couplings += np.kron(np.eye(steps, k=apart), block)
    if weights.capacity is None or math.isinf(instance.capacity):
        return linear.ravel(), couplings, 0.0

    bits = slack_bits(instance.capacity)
    loads = np.concatenate([np.tile(instance.demand[1:], steps), 2.0 ** np.arange(bits)])
    return (
        np.pad(linear.ravel(), (0, bits)) + weights.capacity * loads * (loads - 2 * instance.capacity),
        np.pad(couplings, (0, bits)) + 2 * weights.capacity * np.triu(np.outer(loads, loads), 1),
        weights.capacity * instance.capacity**2,
    )


def _time_risks(instance: Instance, travel: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The share of the time-window weight on: j first; i then j; i, any other customer, then j."""
    ready, due = instance.ready[1:], instance.due[1:]
    earliest, no_road = earliest_starts(instance, travel)[1:], np.isinf(travel[:, 1:])
    onward = instance.service[1:, None] + travel[1:, 1:]
    arrival = earliest[:, None] + onward
    closing = instance.finite_due()[1:, None]
    risk = np.clip(
        (closing + np.where(no_road[1:], 0.0, onward) - due) / np.maximum(1.0, closing - ready[:, None]), 0, 1
    )
    start_between = np.where(arrival <= due, np.maximum(arrival, ready), np.inf)
    np.fill_diagonal(start_between, np.inf)
    np.fill_diagonal(onward, np.inf)
    soonest = np.array([np.min(starts[:, None] + onward, axis=0) for starts in start_between])
    in_a_row = np.where((arrival > due) | no_road[1:], 1.0, 0.5 * risk)
    return (earliest > due) | no_road[DEPOT], in_a_row, (soonest > due) | np.isinf(soonest)
