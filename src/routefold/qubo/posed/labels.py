"""Names for a QUBO's variables that say what each means, in the letters that LP files allow."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from routefold.problem.instance import DEPOT
from routefold.qubo.arcs import ArcQubo
from routefold.qubo.encoding import Qubo
from routefold.qubo.posed.exchanges import Exchange, ExchangeQubo
from routefold.qubo.posed.fleets import SKIPPED, FleetExchangeQubo, FleetPoolQubo
from routefold.qubo.position import PositionQubo
from routefold.qubo.set_partition import PoolQubo

_MOST_CUSTOMERS = 12  # in full; LP files allow a name 255 letters

Name = Callable[[Sequence[int]], str]


def labels(qubo: Qubo, members: list[list[int]] | None) -> list[Hashable]:
    """A label for each variable, in order. An encoding that is not ours keeps its own.

    `members` gives the customers of each node, if the QUBO is of a folded or renumbered instance.
    """

    def name(nodes: Sequence[int]) -> str:
        customers = [str(each) for node in nodes for each in (members[node] if members else [node]) if each != DEPOT]
        if len(customers) > _MOST_CUSTOMERS:
            customers[_MOST_CUSTOMERS - 2 : -1] = ["."]
        return ".".join(customers) or "depot"

    if isinstance(qubo, PositionQubo):
        return _of_positions(qubo, name)
    if isinstance(qubo, ArcQubo):
        return [f"arc_{name([origin])}_to_{name([destination])}" for origin, destination in qubo.arcs.tolist()]
    if isinstance(qubo, FleetPoolQubo):
        return [
            f"skip{number}_{name(route)}" if group == SKIPPED else f"route{number}_{name(route)}_by_kind{group + 1}"
            for number, (route, group) in enumerate(zip(qubo.pool, qubo.groups, strict=True))
        ]
    if isinstance(qubo, PoolQubo):
        return [f"route{number}_{name(route)}" for number, route in enumerate(qubo.pool)]
    if isinstance(qubo, ExchangeQubo):
        return [_of_exchange(qubo, number, exchange, name) for number, exchange in enumerate(qubo.exchanges)]
    return list(qubo.bqm.variables)


def _of_positions(qubo: PositionQubo, name: Name) -> list[Hashable]:
    found = {
        variable: f"vehicle{vehicle + 1}_step{step + 1}_at_{name([node + 1])}"
        for (vehicle, step, node), variable in np.ndenumerate(qubo.slots)
    }
    found |= {variable: f"vehicle{at[0] + 1}_slack_bit{at[1]}" for at, variable in np.ndenumerate(qubo.slack)}
    return [found[variable] for variable in sorted(found)]


def _of_exchange(qubo: ExchangeQubo, number: int, exchange: Exchange, name: Name) -> str:
    one, other = sorted(exchange[:2], key=lambda gap: gap.start == gap.end)
    moved, turned = name(qubo.string(one)), "_reversed" * exchange.reversed
    if one == other:
        return f"reverse{number}_{moved}"
    if other.start < other.end:
        return f"swap{number}_{moved}_with_{name(qubo.string(other))}{turned}"
    if isinstance(qubo, FleetExchangeQubo) and qubo.groups[other.route] == SKIPPED:
        return f"skip{number}_{moved}"
    route = qubo.routes[other.route]
    if other.start:
        return f"move{number}_{moved}_after_{name([route[other.start - 1]])}{turned}"
    return f"move{number}_{moved}_{f'before_{name(route[:1])}' if route else 'to_new_route'}{turned}"
