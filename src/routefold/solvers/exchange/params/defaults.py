"""The values of the parameters that were left open. A value that is set is used as it is."""

import math
from typing import Any, NamedTuple

from routefold.coarsening.exact import TO_THE_END
from routefold.errors import InputError
from routefold.solvers.exchange.params.groups import SearchParams

_SMALL = 100  # customers, up to which a run that counts only time gains nothing from guidance
_LARGE = 400  # from which pacing applies in full
_HUGE = 2000  # above which a network's folding costs more time than it saves
_PLENTY = 200  # calls for each customer, from which they are not worth sparing

# Where calls are few, each variable must count. Where they are plenty, the plan has time to recover from broken rules.
FEW_CALLS = SearchParams().updated(
    acceptance={"intra_route_share": 0.4},
    moves={"string_growth_rate": 0.6},
    probing={"neighbours": 12, "depot_rate": 0.08, "partner_route_rate": 0.0},
    penalties={"step": 0.1, "tolerated_routes": 0.2, "overloaded_share": 0.0, "late_share": 0.0, "load_price": 0.0},
    stages={"region_share": 0.0},
)
_MANY_CALLS = SearchParams().updated(
    acceptance={"intra_route_share": 0.3},
    moves={"string_growth_rate": 0.5},
    probing={"neighbours": 18, "depot_rate": 0.03, "partner_route_rate": 0.08},
    penalties={"step": 0.05, "tolerated_routes": 0.4, "overloaded_share": 0.08, "late_share": 0.025, "load_price": 1.0},
    stages={"region_share": 0.4},
)


class Basis(NamedTuple):
    """What the defaults are worked out from."""

    start_temperature: float = 0.6
    end_temperature: float = 0.03
    guidance_offset: float = 0.6
    guidance_weight: float = 0.5
    policy_calls: float = 8  # for each customer; with more, a policy costs more time than it saves
    policy_heat: float = 2.5  # a policy holds back much of what the Metropolis rule allows
    # With pacing.
    paced_heat: float = 2.0  # guidance keeps a hot plan's likely links
    paced_guidance: float = 0.5
    depot_trust: float = 0.3  # the chance of a depot's link includes that of every unscored link
    skip_rate: float = 0.85
    route_floor: float = 0.78
    fold_share: float = 0.3


class Situation(NamedTuple):
    customers: int
    max_calls: int | None
    is_compiled: bool  # whether our annealer runs inside the compiled loop
    has_policy: bool
    can_pace: bool  # whether the scorer was trained on this search, so that its first plan tells of the best fleet
    has_start: bool
    has_fleet: bool
    has_matrix: bool


def expected_calls(max_calls: int | None, are_expensive: float) -> float:
    """If they are not counted, they are few where they are expensive, and else plenty."""
    return max_calls or (1 if are_expensive else math.inf)


def completed(given: SearchParams, basis: Basis, run: Situation) -> SearchParams:
    """With a float in every field, so that one compiled search serves all."""
    if given.guidance.policy and not run.has_policy:
        raise InputError("solver.guidance.policy=true needs a scorer that has learned one, such as scorer=successor")
    expensive = _either(given.qubo.expensive_calls, not run.is_compiled)
    calls = expected_calls(run.max_calls, expensive)
    policy = _either(given.guidance.policy, run.has_policy and calls <= basis.policy_calls * run.customers)
    is_timed = calls == math.inf and not policy
    is_foreign = run.has_matrix or run.customers > _HUGE
    network = _either(given.guidance.network, not (is_timed and run.can_pace and is_foreign))
    pacing = _either(given.guidance.pacing, is_timed and run.can_pace and network and run.customers > _SMALL)

    # A small plan comes by its best while still warm, and once frozen it costs time, if hardly any calls.
    smallness = min(max(_SMALL / run.customers, 1.0), 5.0) if is_timed else 1.0
    largeness = min(max(math.log(run.customers / _SMALL, _LARGE / _SMALL), 0.0), 1.0) if pacing else 0.0
    heat = smallness**0.25 * basis.paced_heat**largeness * (basis.policy_heat if policy else 1.0)
    trust = basis.paced_guidance if pacing else 0.0 if is_timed and run.can_pace and run.customers <= _SMALL else 1.0
    are_plenty = calls >= _PLENTY * run.customers and not policy and not run.has_fleet
    defaults = (_MANY_CALLS if are_plenty else FEW_CALLS).updated(
        acceptance={
            "start_temperature": basis.start_temperature * heat,
            "end_temperature": basis.end_temperature * smallness,
        },
        qubo={"expensive_calls": expensive},
        stages={"route_floor": basis.route_floor if pacing and not run.has_start else 0.0},
        guidance={
            "network": network,
            "pacing": pacing,
            "offset": basis.guidance_offset * trust,
            "weight": basis.guidance_weight * trust,
            "depot_trust": basis.depot_trust if pacing else 1.0,
            "skip_rate": basis.skip_rate * largeness,
            "fold_share": basis.fold_share if pacing else TO_THE_END.share,
            "policy": policy,
        },
    )
    groups: Any = zip(given, defaults)
    return SearchParams._make(own._make(map(float, map(_either, own, usual))) for own, usual in groups)


def _either(given: Any, default: Any) -> Any:
    return default if given is None else given
