"""The search's parameters, in groups that are nodes of the config. `docs/reference/keys.md` says what each means.

Costs and temperatures are multiples of the cost of a typical link. A pass is one probe for each customer. The module
`defaults` fills in each field that is None, from the budget, the scorer and the instance.
"""

import warnings
from collections.abc import Mapping
from functools import cache, partial
from typing import Annotated, Any, NamedTuple, get_type_hints

from routefold.errors import InputError, require_flag, require_number, require_positive, require_whole, unknown_key

Share = Annotated[float, partial(require_number, most=1.0)]
PositiveShare = Annotated[float, partial(require_positive, most=1.0)]
Amount = Annotated[float, require_number]
Positive = Annotated[float, require_positive]
Count = Annotated[float, require_whole]
Flag = Annotated[bool, require_flag]
UNSET: Any = None
# These keys are still accepted, but the search no longer has their mechanisms. Each stands with its last default.
RETIRED = {"penalties.late_share": None, "guidance.logit_threshold": 0.0}


class AcceptanceParams(NamedTuple):
    """The Metropolis rule, which an exchange must pass to become a variable."""

    start_temperature: Positive = UNSET
    end_temperature: Positive = UNSET
    intra_route_share: Amount = UNSET
    full_heat_passes: Positive = 1000
    heat_exponent: Amount = 0.3
    reheat: Positive = 2.2
    spacing_exponent: Share = UNSET


class MoveParams(NamedTuple):
    """How often each kind of exchange is tried."""

    crossing_rate: Share = UNSET
    reversal_rate: Share = UNSET
    swap_length: Count = 3
    string_growth_rate: Share = UNSET
    new_route_rate: Share = 0.02
    ejection_chain_rate: Share = UNSET
    ejection_chain_probes: Count = 12
    swap_vehicles_rate: Share = 0.03
    drop_rate: Share = 0.15


class ProbingParams(NamedTuple):
    """Where a probe looks, and how long a cycle probes."""

    neighbours: Count = UNSET
    random_neighbour_rate: Share = 0.05
    depot_rate: Share = 0.08
    violation_rate: Share = 0.1
    variables_per_probe: Count = 3
    min_passes: Positive = 1
    max_passes: Positive = 40


class PenaltyParams(NamedTuple):
    """The prices of being late by the time of a typical link, and of being overloaded by one mean demand."""

    initial_weight: Positive = 30
    max_weight: Positive = 1e4
    reset_weight: Positive = 1
    step: Amount = UNSET
    tolerated_routes: Annotated[float, partial(require_number, most=2.0)] = UNSET
    overloaded_share: Share = UNSET
    load_price: Amount = UNSET


class QuboParams(NamedTuple):
    """How a QUBO is built and annealed, on a scale on which its largest gain is 1, and what a call is worth."""

    start_temperature: Positive = 0.3
    end_temperature: Positive = 0.1
    least_gain: Share = 0.2
    chip_variables: Annotated[float, partial(require_whole, least=4)] = 24
    expensive_calls: Flag = UNSET
    probes_per_call: Positive = 60


class StageParams(NamedTuple):
    """How the budget is divided into stages, and how a stage begins by packing customers into fewer routes."""

    descent_share: PositiveShare = 0.02
    trial_share: PositiveShare = 0.07
    trial_passes: Amount = 700
    further_trials: Annotated[float, partial(require_whole, least=0)] = UNSET
    passes: Positive = 3000
    size_exponent: Amount = 1.3
    packing_weight: Amount = UNSET
    packing_share: PositiveShare = UNSET
    route_floor: Share = UNSET
    replaced_share: Annotated[float, partial(require_number, most=0.5)] = 0.25
    region_share: Share = UNSET
    region_size: Count = 90
    region_passes: Positive = 800


class RouteRemovalParams(NamedTuple):
    """How a route is removed. Its customers go unserved until they find places in other routes."""

    share: PositiveShare = 0.7
    temperature: Positive = 1.0
    ejection_rate: Share = 0.1
    unserved_rate: Share = 0.3
    absence_step: Amount = 2
    absence_decay: Amount = 3e-4


class GuidanceParams(NamedTuple):
    """What a scorer's probabilities do to the search, and the tabu rule, whose keys begin with `policy`."""

    fall_back: Flag = UNSET
    pacing: Flag = UNSET
    offset: Amount = UNSET
    weight: Amount = UNSET
    depot_trust: Amount = UNSET
    skip_rate: Share = UNSET
    fold_share: PositiveShare = UNSET
    policy: Flag = UNSET
    policy_weight: Amount = 0.9


class SearchParams(NamedTuple):
    acceptance: AcceptanceParams = AcceptanceParams()
    moves: MoveParams = MoveParams()
    probing: ProbingParams = ProbingParams()
    penalties: PenaltyParams = PenaltyParams()
    qubo: QuboParams = QuboParams()
    stages: StageParams = StageParams()
    route_removal: RouteRemovalParams = RouteRemovalParams()
    guidance: GuidanceParams = GuidanceParams()

    def updated(self, **values_by_group: Mapping[str, Any]) -> "SearchParams":
        return self._replace(**{name: getattr(self, name)._replace(**new) for name, new in values_by_group.items()})


def checked(name: str, given: Any, default: Any) -> Any:
    """Return the group `solver.<name>` with its values checked. `given` is such a group, or maps some of its keys."""
    if isinstance(given, Mapping):
        given = _without_retired(name, given)
        for key in set(given).difference(default._fields):
            raise unknown_key(f"solver.{name}.{key}", default._fields)
        given = default._replace(**given)
    if type(given) is not type(default):
        raise InputError(f"solver.{name} must be a mapping with keys among {', '.join(default._fields)}, not {given!r}")
    for (key, hint), value, usual in zip(_hints(default.__class__).items(), given, default):
        if value is not None or usual is not None:
            hint.__metadata__[0](f"solver.{name}.{key}", value)
    return given


def _without_retired(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in given.items():
        if value != RETIRED.get(f"{name}.{key}", value):
            warnings.warn(f"solver.{name}.{key} is retired, and has no effect", stacklevel=2)
    return {key: value for key, value in given.items() if f"{name}.{key}" not in RETIRED}


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)
