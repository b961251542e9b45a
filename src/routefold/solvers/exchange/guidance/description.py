"""An exchange as the policy sees it. All features are ratios, so units do not matter, and none is far beyond 4."""

import math

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.guidance.guide import belief_in
from routefold.solvers.exchange.guidance.memory import recall
from routefold.solvers.exchange.plan.problem import cost_of, end_of, place_of
from routefold.solvers.exchange.plan.state import SearchState

# Where the features begin: of the exchange, of the scorer's beliefs, of the search's memory, and of each route.
_BELIEFS, _MEMORY, _GIVER, _TAKER = 8, 18, 26, 37
FAMILIARITY, RESTORES = _MEMORY, _MEMORY + 1

_OLD, _NEW = 0, 1
_LATELY = 4  # cycles


@internal
def describe(
    search: SearchState, seen: np.record, gap: np.record, other: np.record, reverse: bool, priced: tuple
) -> None:
    """Fill a `JUDGED` record. `priced` is the exchange's delta_cost, its price, and the overload left unpaid."""
    if gap.end - gap.start < other.end - other.start:
        gap, other = other, gap
    status, features, (delta_cost, price, overload) = search.plan.status[0], seen.features, priced
    _list_links(search, seen.links, gap, other, reverse)
    features[0], features[1] = _damped(delta_cost / status.unit), _damped((price - delta_cost) / status.unit)
    features[2], features[3], features[4] = overload > 0, gap.route == other.route, reverse
    features[5], features[6] = math.sqrt(status.temperature / status.unit), search.problem.timed
    features[7] = _damped(search.plan.nodes[gap.before].leg_out / status.unit) - 1
    for age in (_OLD, _NEW):
        _describe_beliefs(search, features[_BELIEFS + 5 * age :], seen.links[age])
    _describe_memory(search, features[_MEMORY:], seen.links)
    _describe_route(search, features[_GIVER:], gap, other)
    _describe_route(search, features[_TAKER:], other, gap)


@internal
def _list_links(search: SearchState, links: np.ndarray, gap: np.record, other: np.record, reverse: bool) -> None:
    """Those that go and those that come. One from the depot to the depot is a blank."""
    problem, nodes = search.problem, search.plan.nodes
    for side in range(2):
        own, source = (gap, other) if side == 0 else (other, gap)
        for age in (_OLD, _NEW):
            string = own if age == _OLD else source
            first, last = nodes[string.before].next, nodes[string.after].previous
            ends = own.before, first, last, own.after
            if reverse and age == _NEW:
                ends = own.before, last, first, own.after
            if first == string.after:
                ends = own.before, own.after, np.uint32(0), np.uint32(0)
            for end in range(4):
                is_blank = side == 1 and gap.before == other.before
                links[age, 2 * side + (end >> 1), end & 1] = 0 if is_blank else place_of(problem, ends[end])


@internal
def _describe_beliefs(search: SearchState, features: np.ndarray, links: np.ndarray) -> None:
    chances, trusts, least, most, count = 0.0, 0.0, 4.0, 0.0, 0
    for link in range(4):
        if links[link, 0] != links[link, 1]:
            chance, trust = belief_in(search.guide, links[link, 0], links[link, 1])
            chances, trusts, count = chances + chance, trusts + trust, count + 1
            least, most = min(least, trust), max(most, trust)
    features[0], features[1], features[2] = chances - 1, trusts / 3 - 2, count - 3
    features[3], features[4] = least / 2 - 1, most / 2 - 1


@internal
def _describe_memory(search: SearchState, features: np.ndarray, links: np.ndarray) -> None:
    """An exchange is as familiar as the rarest link that it makes, and restores if all of them were held lately."""
    now, rarest, longest_gone = search.plan.status[0].cycles + 1, np.inf, 0.0
    for age in (_OLD, _NEW):
        made, held, least_held, count = 0.0, 0.0, 1.0, 0
        for number in range(4):
            if links[age, number, 0] != links[age, number, 1]:
                link = recall(search.guide.memory, links[age, number, 0], links[age, number, 1])
                made, held, count = made + link.made, held + link.held / now, count + 1
                least_held = min(least_held, link.held / now)
                if age == _NEW:
                    rarest = min(rarest, link.made)
                    longest_gone = max(longest_gone, now - link.latest if link.made else np.inf)
        own = features[2 + 3 * age :]
        own[0], own[1], own[2] = math.log(1 + made / max(1, count)) - 1, held - 1, 2 * math.sqrt(least_held) - 1
    features[0], features[1] = math.log(1 + min(rarest, 50.0)), longest_gone <= _LATELY


@internal
def _describe_route(search: SearchState, features: np.ndarray, gap: np.record, source: np.record) -> None:
    """The route that gives the string in `gap`, and takes that in `source`."""
    problem, plan = search.problem, search.plan
    status, route = plan.status[0], plan.routes[gap.route]
    given, taken = np.int64(gap.end) - np.int64(gap.start) - 1, np.int64(source.end) - np.int64(source.start) - 1
    size, usual = route.size + taken - given, len(plan.members) / max(1, status.used)
    a_link = status.unit / status.time_unit
    features[0] = _damped(math.sqrt(given)) - 1
    features[1], features[2] = math.sqrt(route.size / usual) - 1, math.sqrt(max(0, size) / usual) - 1
    features[3] = 2 / math.sqrt(1 + route.size) - 0.5
    features[4], features[5] = 2 * route.load / route.capacity - 1, _damped(10 * gap.load / route.capacity)
    features[6] = np.int64(gap.before > problem.customers) + np.int64(gap.after > problem.customers)
    features[7] = _damped(math.sqrt(cost_of(problem, 0, plan.nodes[gap.before].next, False) / status.unit)) - 1
    features[8] = features[9] = features[10] = 0
    if problem.timed:
        features[8] = _damped(gap.delay / a_link / 4)
        features[9] = _damped(math.sqrt(min(gap.slack / a_link, 1e6)) / 2) - 1
        features[10] = _damped(plan.visits[end_of(problem, gap.route)].waited / a_link / (1 + route.size))


@internal
def _damped(value: float) -> float:
    """Nearly itself up to 1, and never beyond 4."""
    return value / (1 + abs(value) / 4)
