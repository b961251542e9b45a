"""The values of the parameters that were left open. A value that is set is used as it is."""

import math
from typing import Any, NamedTuple

from routefold.coarsening.exact import TO_THE_END
from routefold.errors import InputError
from routefold.solvers.exchange.params.groups import SearchParams

_SMALL = 100  # customers, up to which a run that counts only time gains nothing from guidance
_LARGE = 400  # from which pacing, and the heat for windows, apply in full
_HUGE = 2000  # above which a network's folding and the reheating of regions cost more time than they save
_HASTY, _HASTY_SHARE = 5000, 0.5  # customers above which the first folding has fewer levels, and what each folds
_PLENTY, _PLENTY_IN_ALL = 200, 20_000  # calls for each customer, and in all, from which they are not worth sparing
_WINDOWS_HEAT, _WINDOWS_END = 2.0, 1.6  # windows fix which route passes where while the plan is still hot
_REGION_SHARE = 0.3
_LATE_SHARE, _MOST_LATE = 0.005, 0.3  # of the routes, for each customer of a full one, and at most
# In a QUBO. The more there are, the more often one long exchange loses to several short ones that it would cut across.
VARIABLES, _VARIABLES_WITH_PLENTY = 64, 20

# Where calls are few, each variable must count.
FEW_CALLS = SearchParams().updated(
    acceptance={"intra_route_share": 0.4, "spacing_exponent": 0.0},
    moves={"crossing_rate": 0.45, "reversal_rate": 0.25, "string_growth_rate": 0.6, "ejection_chain_rate": 0.2},
    probing={"neighbours": 12},
    penalties={"step": 0.1, "tolerated_routes": 0.2, "overloaded_share": 0.0, "load_price": 0.0},
    stages={"packing_weight": 70, "packing_share": 0.3, "further_trials": 0},
)
# Where they are plenty, a plan has time to recover from broken rules.
_WITH_WINDOWS = SearchParams().updated(
    acceptance={"intra_route_share": 0.25, "spacing_exponent": 0.5},
    moves={"crossing_rate": 0.35, "reversal_rate": 0.15, "string_growth_rate": 0.6, "ejection_chain_rate": 0.35},
    probing={"neighbours": 22},
    penalties={"step": 0.05, "tolerated_routes": 0.4, "overloaded_share": 0.25, "load_price": 1.2},
    stages={"packing_weight": 70, "packing_share": 0.45, "further_trials": 1},
)
# Loads alone settle the number of routes, and a string is as good backwards.
_WITHOUT_WINDOWS = _WITH_WINDOWS.updated(
    acceptance={"intra_route_share": 0.35},
    moves={"reversal_rate": 0.5, "string_growth_rate": 0.45},
    probing={"neighbours": 18},
    penalties={"overloaded_share": 0.1},
    stages={"packing_weight": 0},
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
    has_fleet: bool = False
    has_matrix: bool = False
    has_windows: bool = True
    route_size: float = 10  # if vehicles are full


def expected_calls(max_calls: int | None, are_expensive: float) -> float:
    """If they are not counted, they are few where they are expensive, and else plenty."""
    return max_calls or (1 if are_expensive else math.inf)


def _calls(given: SearchParams, basis: Basis, run: Situation) -> tuple[bool, bool, bool, bool]:
    """Whether calls are expensive, whether a policy spares them, whether time alone counts, whether they are plenty."""
    expensive = _either(given.qubo.expensive_calls, not run.is_compiled)
    calls = expected_calls(run.max_calls, expensive)
    policy = _either(given.guidance.policy, run.has_policy and calls <= basis.policy_calls * run.customers)
    are_plenty = calls >= max(_PLENTY * run.customers, _PLENTY_IN_ALL) and not policy and not run.has_fleet
    return expensive, policy, calls == math.inf and not policy, are_plenty


def usual_variables(given: SearchParams, basis: Basis, run: Situation) -> int:
    """Of a QUBO. Calls that are counted are worth filling, however many they are."""
    *_, is_timed, are_plenty = _calls(given, basis, run)
    return _VARIABLES_WITH_PLENTY if is_timed and are_plenty and run.customers <= _HUGE else VARIABLES


def completed(given: SearchParams, basis: Basis, run: Situation) -> SearchParams:
    """With a float in every field, so that one compiled search serves all. `fall_back` then says whether it does."""
    if given.guidance.policy and not run.has_policy:
        raise InputError("solver.guidance.policy=true needs a scorer that has learned one, such as scorer=successor")
    expensive, policy, is_timed, are_plenty = _calls(given, basis, run)
    is_foreign = run.has_matrix or run.customers > _HUGE
    falls_back = bool(given.guidance.fall_back and is_timed and is_foreign and not given.guidance.pacing)
    can_pace = run.can_pace and not falls_back
    pacing = _either(given.guidance.pacing, is_timed and can_pace and run.customers > _SMALL)

    # A small plan comes by its best while still warm, and once frozen it costs time, if hardly any calls.
    smallness = min(max(_SMALL / run.customers, 1.0), 5.0) if is_timed else 1.0
    largeness = min(max(math.log(run.customers / _SMALL, _LARGE / _SMALL), 0.0), 1.0)
    warming = largeness if are_plenty and run.has_windows else 0.0
    heat = smallness**0.25 * (basis.paced_heat**largeness if pacing else _WINDOWS_HEAT**warming)
    trust = basis.paced_guidance if pacing else 0.0 if is_timed and can_pace and run.customers <= _SMALL else 1.0
    region_share = _REGION_SHARE * min(1.0, 2 * largeness) if are_plenty and run.customers <= _HUGE else 0.0
    is_hasty = is_timed and run.customers > _HASTY
    usual = FEW_CALLS if not are_plenty else _WITH_WINDOWS if run.has_windows else _WITHOUT_WINDOWS
    is_floored = pacing and not run.has_start and _either(given.stages.packing_weight, usual.stages.packing_weight)
    defaults = usual.updated(
        acceptance={
            "start_temperature": basis.start_temperature * (heat * (basis.policy_heat if policy else 1.0)),
            "end_temperature": basis.end_temperature * smallness * _WINDOWS_END**warming,
        },
        penalties={"late_share": min(_MOST_LATE, _LATE_SHARE * run.route_size) * are_plenty},
        qubo={"expensive_calls": expensive},
        stages={
            "further_trials": 0 if given.stages.route_floor else usual.stages.further_trials,
            "route_floor": basis.route_floor if is_floored else 0.0,
            "region_share": region_share,
        },
        guidance={
            "pacing": pacing,
            "offset": basis.guidance_offset * trust,
            "weight": basis.guidance_weight * trust,
            "depot_trust": basis.depot_trust if pacing else 1.0,
            "skip_rate": basis.skip_rate * largeness * pacing,
            "fold_share": _HASTY_SHARE if is_hasty else basis.fold_share if pacing else TO_THE_END.share,
            "policy": policy,
        },
    )
    groups: Any = zip(given.updated(guidance={"fall_back": falls_back}), defaults)
    return SearchParams._make(own._make(map(float, map(_either, own, usual))) for own, usual in groups)


def _either(given: Any, default: Any) -> Any:
    return default if given is None else given
