"""The arrays that the stages of a cycle share. All are made once, so that a cycle allocates nothing."""

from typing import Any, NamedTuple

import numpy as np

from routefold.problem.arrays import Loads
from routefold.sampling.metropolis import Block, Model, new_block
from routefold.sampling.vectors import lane_array
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import Problem

NONE = -1
LONGEST_STRING = 30
_MOST_FOCUSED = 256
_MOST_CANDIDATES = 32


def _record(**fields_by_type: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in fields_by_type.items() for name in names.split()], align=True)


# Rows 1..n are the customers. Route r starts at row n + 1 + 2r and ends at the next row, both at the depot.
# A vehicle leaves the node at `finish`, with `carried` delivered; it must arrive by `latest` to keep the rest on time.
NODE = _record(float64="leg_out leg_in finish latest demand carried", uint32="next previous route position")
# The same rows, with what is needed less often. `drive` is the time to the next node, and `absences` counts how
# long a customer has gone unserved. `waited`, `warp_before` and `absences_before` sum up the route as far as the
# node, and `warp_after` the rest from there. A time warp is lateness that is counted once. `chance` and `trust`
# are the guide's belief in the link to the node `believed`.
VISIT = _record(
    float64="ready due service drive waited warp_before warp_after absences absences_before",
    float32="chance trust",
    uint32="best_next locked believed",
)
# A move's routes are joined in `component`s, each with its `change` of price. `last_gap` heads the route's gaps.
# `excess` is its load above its `capacity`, `bulk` the root of its size, and `pull` the slope of that. With a fleet it
# has a vehicle of some `group`, which costs `rate` for each unit of distance. It has `changed` since the best plan.
ROUTE = _record(
    float64="cost load time_warp absences change capacity excess bulk pull rate distance duration",
    int64="size last_gap component group best_group changed",
)
# A route's penalty weights in this cycle. `credit` is the most that an exchange can save it in penalties.
PENALTY_WEIGHTS = _record(float64="time_weight load_weight credit")
STATUS = _record(
    # `late` and `overloaded` count routes. `spare` is an empty route, and `unserved` the route that is being given up.
    int64="used fleet strict late overloaded spare unserved best_used turn focused "
    "probes cycles calls moves undone variables largest reads valid_reads",
    # `unit` is the cost of a typical link. Weights are costs, and `time_unit` and `load_unit` their natural sizes.
    # They adapt so that, on average, `tolerated_late` and `tolerated_overloaded` routes break those rules.
    float64="cost best unit passes temperature tolerated_late tolerated_overloaded "
    "time_weight load_weight time_unit load_unit packing_weight absence_weight load_price",
    uint64="random",
)
# An exchange swaps the strings in two gaps, each given by the nodes on either side of it. A string may be empty.
# Both are reversed if it is `reversed`. If the two gaps are one, its string is reversed in place.
CANDIDATE = _record(float64="delta_cost", uint32="before after other_before other_after reversed")
# A variable. One that `overloads` a route needs a second, which `relieves` it.
EXCHANGE = _record(float64="gain threshold", int64="relieves", uint32="reversed overloads gaps")
# Exchange v owns gaps 2v and 2v + 1. `load` is what the route gains, `delay` how much later the node after the gap
# is served, and `slack` how much later the one before it could be left. `earlier` is the route's gap before it.
# With a fleet, the route changes to a vehicle of `group` unless that is NONE, or gives its vehicle up if the exchange
# `empties` it; `share` is the most that it uses of what the route has left of a further load, its day or its range.
GAP = _record(float64="load delay slack share", int64="earlier group", uint32="before after route start end empties")
SEGMENT = _record(float64="ready due duration time_warp distance", int64="order")
# A route's best two groups for an exchange, and its price on its own vehicle, which it `keeps` in an ejection chain.
CHOICE = _record(float64="price second_price own_price for_load", int64="group second_group keeps")
# `pending` is the exchange that waits for relief, while `ejected` walks the route that it overloads. If `apart`, locked
# links are left alone. `lowest` is the energy of the chosen read.
CYCLE = _record(
    int64="variables candidates pending tries apart",
    float64="budget lowest",
    uint32="ejected",
)


class Vehicles(NamedTuple):
    """What a fleet adds to a plan. See `vehicles`."""

    groups: np.ndarray  # of vehicles that are alike
    capacity: np.ndarray  # (groups, loads). Each kind of pickup counts as a further load
    spare: np.ndarray  # vehicles of each group
    screened: np.ndarray  # the groups that the screens try as spare ones: all, or of very many a changing sample
    empty: np.ndarray  # a route of each depot, or NONE
    segments: np.ndarray  # (3, nodes)
    cargo: Loads  # of the same, in one column; and last of the route being priced
    demand: np.ndarray  # (nodes, loads)
    carried: np.ndarray  # the same, summed along each route
    loads: np.ndarray  # (routes, loads)
    moved: np.ndarray  # what the first gap's route gains in the exchange being priced
    load_scale: np.ndarray  # from each load's unit to the first's
    prizes: np.ndarray  # of each node; 0 for a required one, which has absences instead
    choices: np.ndarray  # for the two routes of the exchange being priced
    time_per_distance: float
    time_per_load: float  # the lateness that a unit of overload along the way counts as
    disorder: float  # the lateness that deliveries and pickups in the wrong order count as; 0 if any order will do
    wage: float  # the highest cost for a unit of time
    pickups_alone: bool
    has_cargo: bool  # whether `cargo` matters: for skills, for ties to depots, or for pickups among the deliveries
    is_mixed: bool  # whether vehicles differ in their first capacity or in cost
    has_optional: bool


class PlanState(NamedTuple):
    """Today's routes, and the best so far."""

    nodes: np.ndarray
    visits: np.ndarray
    routes: np.ndarray
    penalty_weights: np.ndarray  # of each route, and last the ordinary one
    links: np.ndarray  # see `links`
    destinations: np.ndarray  # where each of those links ends
    members: np.ndarray  # the customers in this plan: all, or one thread's region
    focus: np.ndarray  # customers of routes that break a rule
    status: np.ndarray  # one record
    fleet: Any  # Vehicles, or None


class Guide(NamedTuple):
    """A belief is a link's probability, and the trust in it: a logarithm, counted from a link that is ruled out."""

    partners: np.ndarray  # (2, nodes, reach): each customer's nearest successors, and predecessors. 0 is a blank
    heat: np.ndarray  # by which each customer multiplies the temperature
    scored: np.ndarray  # each customer's scored successors; no rows without probabilities
    beliefs: np.ndarray  # in no link, then in each of those, in the link to the depot and in the one from it
    memory: np.ndarray  # each search's own record of the links that it has had; empty without the tabu rule


class SearchState(NamedTuple):
    problem: Problem
    plan: PlanState
    guide: Guide
    params: SearchParams


class Scratch(NamedTuple):
    """One QUBO's variables, from probing until its sample is applied."""

    cycle: np.ndarray  # one record
    looked_up: np.ndarray  # a window's legs, where they come from a matrix
    candidates: np.ndarray  # of the latest probe
    exchanges: np.ndarray
    keys: np.ndarray  # a hash of each exchange
    gaps: np.ndarray
    couplings: np.ndarray  # (variables, variables)
    coupled: np.ndarray  # each variable's neighbours in the QUBO
    degrees: np.ndarray  # and how many they are
    chosen: np.ndarray  # each variable's value in the lowest valid read


class Annealing(NamedTuple):
    model: Model
    block: Block
    temperatures: np.ndarray


def new_focus() -> np.ndarray:
    return np.zeros(_MOST_FOCUSED, np.uint32)


def new_scratch(variables: int) -> Scratch:
    gaps = np.zeros(2 * variables, GAP)
    gaps["group"] = NONE
    return Scratch(
        cycle=np.zeros(1, CYCLE),
        looked_up=lane_array(1, np.float32),
        candidates=np.zeros(_MOST_CANDIDATES, CANDIDATE),
        exchanges=np.zeros(variables, EXCHANGE),
        keys=np.zeros(variables, np.int64),
        gaps=gaps,
        couplings=np.zeros((variables, variables), np.float32),
        coupled=np.zeros((variables, variables), np.uint32),
        degrees=np.zeros(variables, np.uint32),
        chosen=np.zeros(variables, np.bool_),
    )


def new_annealing(variables: int, temperatures: np.ndarray, rng: np.random.Generator) -> Annealing:
    entries = variables * variables
    model = Model(
        np.zeros(variables, np.float32),
        np.zeros(variables + 1, np.int64),
        np.zeros(entries, np.uint32),
        np.zeros(entries, np.float32),
    )
    return Annealing(model, new_block(variables, np.float32, rng), temperatures)
