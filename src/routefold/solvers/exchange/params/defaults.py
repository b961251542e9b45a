"""The defaults of the parameters that a user leaves at None. A value that the user sets is used as it is.

A run falls into one regime of calls and one regime of guidance. Each of the two tables has a column for each regime.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

from routefold.coarsening.exact import TO_THE_END
from routefold.solvers.exchange.params.groups import SearchParams

Table = dict[str, tuple[float, float, float]]


class Calls(IntEnum):
    """How many QUBOs the run may sample."""

    FEW = 0  # Each variable must count, so the plan keeps to the rules.
    WINDOWS = 1  # Calls are plenty, so the plan has time to recover from broken rules. There are time windows.
    NO_WINDOWS = 2  # The same without windows. Loads settle the number of routes, and a string is as good reversed.


class Guidance(IntEnum):
    """What the search makes of a scorer's probabilities."""

    FULL = 0
    PACED = 1  # A timed run with a network that was trained on this search. It runs hotter and is guided less.
    NONE = 2  # The same on a small instance, where guidance gains nothing.


class Basis(NamedTuple):
    """The constants from which the temperatures and the strength of guidance are worked out."""

    start_temperature: float = 0.6
    end_temperature: float = 0.03
    policy_calls: float = 8  # With more calls for each customer, the tabu rule costs more time than it saves.
    policy_heat: float = 2.5  # The tabu rule holds back much of what the Metropolis rule allows, so it starts hotter.
    paced_heat: float = 2.0  # Guidance keeps the likely links of a hot plan, so a paced run starts hotter.
    paced_guidance: float = 0.5


# fmt: off
BY_CALLS: Table = {
    #                                 FEW    WINDOWS  NO_WINDOWS
    "acceptance.intra_route_share":  (0.4,   0.25,    0.35),
    "acceptance.spacing_exponent":   (0.0,   0.5,     0.5),
    "moves.crossing_rate":           (0.45,  0.35,    0.35),
    "moves.reversal_rate":           (0.25,  0.15,    0.5),
    "moves.string_growth_rate":      (0.6,   0.6,     0.45),
    "moves.ejection_chain_rate":     (0.2,   0.35,    0.35),
    "probing.neighbours":            (12,    22,      18),
    "penalties.step":                (0.1,   0.05,    0.05),
    "penalties.tolerated_routes":    (0.2,   0.4,     0.4),
    "penalties.overloaded_share":    (0.0,   0.25,    0.1),
    "penalties.load_price":          (0.0,   1.2,     1.2),
    "stages.further_trials":         (0,     1,       1),
    "stages.packing_weight":         (70,    70,      0),
    "stages.packing_share":          (0.3,   0.45,    0.45),
    "stages.region_share":           (0.0,   0.3,     0.3),
}


def by_guidance(basis: Basis) -> Table:
    """Return the defaults of each regime of guidance."""
    paced, usual = basis.paced_guidance, TO_THE_END.share
    return {
        #                         FULL   PACED        NONE
        "guidance.offset":       (0.6,   0.6 * paced, 0.0),
        "guidance.weight":       (0.5,   0.5 * paced, 0.0),
        "guidance.depot_trust":  (1.0,   0.3,         1.0),
        "guidance.skip_rate":    (0.0,   0.85,        0.0),
        "guidance.fold_share":   (usual, 0.3,         usual),
        "stages.route_floor":    (0.0,   0.78,        0.0),
    }
# fmt: on


# Calls are plenty if there are this many for each customer, and this many in all.
_PLENTY, _PLENTY_IN_ALL = 200, 20_000
# Whatever suits large instances is phased in between these two numbers of customers.
_SMALL, _LARGE = 100, 400
# With more customers, a network's folding and the reheating of regions cost more time than they save.
_HUGE = 2000
# With more customers, a timed run folds this share of the nodes at each level, to have its first plan sooner.
_HASTY, _HASTY_SHARE = 5000, 0.5
# Windows fix the course of the routes while the plan is still hot, so a large instance with windows runs hotter.
_WINDOWS_START, _WINDOWS_END = 2.0, 1.6


class Situation(NamedTuple):
    """What the defaults need to know of a run."""

    customers: int
    max_calls: int | None
    is_compiled: bool  # whether our annealer runs inside the compiled loop
    can_pace: bool  # whether the scorer was trained on this search
    has_start: bool
    has_fleet: bool = False
    has_matrix: bool = False
    has_windows: bool = True

    @property
    def largeness(self) -> float:
        """0 for a small instance and 1 for a large one. In between, it grows with the logarithm of the size."""
        return min(max(math.log(self.customers / _SMALL, _LARGE / _SMALL), 0.0), 1.0)


class Regime(NamedTuple):
    """The kind of run that follows from a situation and from the flags that the user has set."""

    calls: Calls
    guidance: Guidance
    is_timed: bool  # whether calls are free, so that only time counts
    has_expensive_calls: bool
    has_tabu_rule: bool
    falls_back: bool  # whether `savings` replaces the scorer


def expected_calls(max_calls: int | None, are_expensive: float) -> float:
    """Return the calls to plan for. Without a limit, they are few if they are expensive, and else plenty."""
    return max_calls or (1 if are_expensive else math.inf)


def completed(given: SearchParams, basis: Basis, run: Situation) -> SearchParams:
    """Return the parameters with every None filled in. All are floats, so that one compiled search serves every run.

    In the result, `guidance.fall_back` says whether the run does fall back, and no longer whether it may.
    """
    regime = _regime(given, basis, run)
    usual: dict[str, float] = {key: row[regime.calls] for key, row in BY_CALLS.items()}
    usual |= {key: row[regime.guidance] for key, row in by_guidance(basis).items()}
    usual["acceptance.start_temperature"], usual["acceptance.end_temperature"] = _temperatures(regime, basis, run)
    usual["qubo.expensive_calls"] = regime.has_expensive_calls
    usual["guidance.policy"] = regime.has_tabu_rule
    usual["guidance.pacing"] = regime.guidance is Guidance.PACED

    usual["guidance.skip_rate"] *= run.largeness
    usual["stages.region_share"] *= min(1.0, 2 * run.largeness) if run.customers <= _HUGE else 0.0
    if regime.is_timed and run.customers > _HASTY:
        usual["guidance.fold_share"] = _HASTY_SHARE
    if given.stages.route_floor:
        usual["stages.further_trials"] = 0  # A floor that the user has set is not fitted again.
    if run.has_start or not _either(given.stages.packing_weight, usual["stages.packing_weight"]):
        usual["stages.route_floor"] = 0.0  # The floor is a share of the network's own routes, and it limits packing.

    groups = given.updated(guidance={"fall_back": regime.falls_back})._asdict()
    return SearchParams._make(
        group._make(float(usual[f"{name}.{key}"] if value is None else value) for key, value in group._asdict().items())
        for name, group in groups.items()
    )


def _regime(given: SearchParams, basis: Basis, run: Situation) -> Regime:
    are_expensive = _either(given.qubo.expensive_calls, not run.is_compiled)
    count = expected_calls(run.max_calls, are_expensive)
    has_tabu_rule = _either(given.guidance.policy, run.can_pace and count <= basis.policy_calls * run.customers)
    is_timed = count == math.inf and not has_tabu_rule
    are_few = count < max(_PLENTY * run.customers, _PLENTY_IN_ALL) or has_tabu_rule or run.has_fleet
    calls = Calls.FEW if are_few else Calls.WINDOWS if run.has_windows else Calls.NO_WINDOWS

    network_is_weak = run.has_matrix or run.customers > _HUGE
    falls_back = bool(given.guidance.fall_back and is_timed and network_is_weak and not given.guidance.pacing)
    may_pace = is_timed and run.can_pace and not falls_back
    if _either(given.guidance.pacing, may_pace and run.customers > _SMALL):
        guidance = Guidance.PACED
    else:
        guidance = Guidance.NONE if may_pace and run.customers <= _SMALL else Guidance.FULL
    return Regime(calls, guidance, is_timed, are_expensive, has_tabu_rule, falls_back)


def _temperatures(regime: Regime, basis: Basis, run: Situation) -> tuple[float, float]:
    """Return the temperatures at which a stage starts and ends."""
    # A small plan reaches its best while it is still warm. Once frozen it makes hardly any calls, but still takes time.
    smallness = min(max(_SMALL / run.customers, 1.0), 5.0) if regime.is_timed else 1.0
    warming = run.largeness if regime.calls is Calls.WINDOWS else 0.0
    for_size = basis.paced_heat**run.largeness if regime.guidance is Guidance.PACED else _WINDOWS_START**warming
    heat = smallness**0.25 * for_size * (basis.policy_heat if regime.has_tabu_rule else 1.0)
    return basis.start_temperature * heat, basis.end_temperature * smallness * _WINDOWS_END**warming


def _either(given: Any, default: Any) -> Any:
    return default if given is None else given
