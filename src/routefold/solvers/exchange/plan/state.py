"""The arrays that the steps of a cycle share. They are allocated beforehand, so that a cycle allocates nothing."""

from typing import Any, NamedTuple

import numpy as np

from routefold.problem.arrays import Loads
from routefold.sampling.metropolis import Block, Model, new_block
from routefold.sampling.vectors import lane_array
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import Problem

NONE = -1  # stands for no route, gap, variable or group
LONGEST_STRING = 30  # a probe stops lengthening its string once that has this many customers
_MOST_FOCUSED = 256  # the most customers that `PlanState.focus` holds
_MOST_CANDIDATES = 32  # the most candidates that one probe keeps for exact pricing


def _record(**fields_by_type: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in fields_by_type.items() for name in names.split()], align=True)


# Rows 1 to n are the customers. Route r starts at row n + 1 + 2r and ends at the next row, and both stand for the
# depot. The vehicle leaves a node at the time `finish`, and has by then delivered the load `carried`. It must arrive by
# `latest` to keep the rest of the route on time. `leg_in` and `leg_out` are the costs of the node's two links.
NODE = _record(float64="leg_out leg_in finish latest demand carried", uint32="next previous route position")
# These records have the same rows as NODE, and hold what is needed less often.
# - `drive` is the travel time to the next node, and `absences` counts how long a customer has gone unserved.
# - `waited`, `warp_before` and `absences_before` are sums over the route up to the node.
# - `warp_after` is the time warp of the rest of the route. Time warp is lateness that is counted only once.
# - `chance` and `trust` cache the guide's belief in the link to the node `believed`.
# - `best_next` is the next node in the best plan so far.
# - `locked` marks the outgoing link as one that a QUBO which is being sampled may change.
VISIT = _record(
    float64="ready due service drive waited warp_before warp_after absences absences_before",
    float32="chance trust",
    uint32="best_next locked believed",
)
# Each route has one of these records.
# - `excess` is its load above its `capacity`.
# - `bulk` is the square root of its size, on which packing is charged, and `pull` is the slope of that root.
# - `last_gap` is the head of the linked list of the QUBO's gaps on this route.
# - While a sample is applied, routes that its exchanges connect form a `component`, with one `change` of price.
# - With a fleet, its vehicle is of some `group`, and costs `rate` for each unit of distance.
# - `changed` says whether the route has changed since the best plan was saved.
ROUTE = _record(
    float64="cost load time_warp absences change capacity excess bulk pull rate distance duration",
    int64="size last_gap component group best_group changed",
)
# These are a route's penalty weights in this cycle. `credit` is the penalty that the route pays now, and so the most
# that an exchange can save it in penalties.
PENALTY_WEIGHTS = _record(float64="time_weight load_weight credit")
STATUS = _record(
    # `used` counts the routes that have customers, and `fleet` is how many are allowed. `late` and `overloaded` count
    # the routes that break those rules. `spare` is an empty route, and `unserved` is the route that is being removed,
    # which holds the unserved customers.
    int64="used fleet strict late overloaded spare unserved best_used turn focused "
    "probes cycles calls moves undone variables largest reads valid_reads",
    # `unit` is the cost of a typical link. The weights are costs per unit of violation, and `time_unit` and `load_unit`
    # are their natural sizes. The weights adapt so that, on average, `penalties.tolerated_routes` routes are late and
    # `tolerated_overloaded` routes are overloaded.
    float64="cost best unit passes temperature tolerated_overloaded "
    "time_weight load_weight time_unit load_unit packing_weight absence_weight load_price",
    uint64="random",
)
# An exchange swaps the strings in two gaps. A gap is the part of a route between the nodes `before` and `after`, and
# its string may be empty. If the exchange is `reversed`, both strings are reversed. If the two gaps are the same, their
# string is reversed in place. A candidate is an exchange that has passed a screen.
CANDIDATE = _record(float64="delta_cost", uint32="before after other_before other_after reversed")
# This is an exchange that has become a variable of the QUBO. Its `gain` is its acceptance `threshold` minus its price.
# An exchange that `overloads` a route needs a second one, whose field `relieves` holds the number of the first.
EXCHANGE = _record(float64="gain threshold", int64="relieves", uint32="reversed overloads gaps")
# Exchange v owns gaps 2v and 2v + 1. `start` and `end` are the positions of `before` and `after` on the route.
# - `load` is the load that the route gains by the exchange.
# - `delay` is how much later the node after the gap is then served.
# - `slack` is how much later the node before the gap could then be left without adding time warp.
# - `earlier` is the previous entry in the linked list of the route's gaps.
# With a fleet, the route changes to a vehicle of `group` unless that is NONE, and gives up its vehicle if the exchange
# `empties` it. The route has some room left in each further kind of load, in its duration and in its distance, and
# `share` is the largest fraction of any of these that the exchange uses.
GAP = _record(float64="load delay slack share", int64="earlier group", uint32="before after route start end empties")
SEGMENT = _record(float64="ready due duration time_warp distance", int64="order")
# While an exchange is priced with a fleet, this holds a route's two cheapest groups of vehicles and their prices.
# `own_price` is the price on its present vehicle without excess load, and `for_load` is the change in the penalty for
# that. A route `keeps` its vehicle if it is part of an ejection chain.
CHOICE = _record(float64="price second_price own_price for_load", int64="group second_group keeps")
# `pending` is the exchange that overloads a route and waits for relief. Meanwhile `ejected` walks along that route for
# `tries` more probes, and `budget` is their acceptance threshold. If `apart` is set, exchanges leave locked links
# alone. `lowest` is the energy of the chosen read.
CYCLE = _record(
    int64="variables candidates pending tries apart",
    float64="budget lowest",
    uint32="ejected",
)


class Vehicles(NamedTuple):
    """The state that a fleet adds to a plan. The module `vehicles` builds and updates it."""

    groups: np.ndarray  # one record for each group of identical vehicles
    capacity: np.ndarray  # (groups, loads). Each kind of pickup counts as a further load
    spare: np.ndarray  # the number of unused vehicles in each group
    screened: np.ndarray  # the groups whose spare vehicles the screens try: all, or a changing sample of very many
    empty: np.ndarray  # for each depot, one of its empty routes, or NONE
    segments: np.ndarray  # (3, nodes): each node's own segment, that of its route up to it, and that from it on
    cargo: Loads  # the loads of those segments in one flat table, and last the loads of the route being priced
    demand: np.ndarray  # (nodes, loads)
    carried: np.ndarray  # (nodes, loads): the demands summed along each route
    loads: np.ndarray  # (routes, loads)
    moved: np.ndarray  # the loads that the first gap's route gains in the exchange being priced
    load_scale: np.ndarray  # the factors that convert each kind of load into the unit of the first
    prizes: np.ndarray  # the cost of skipping each node; 0 for a required one, which pays for absences instead
    choices: np.ndarray  # a CHOICE for each of the two routes of the exchange being priced
    time_per_distance: float
    time_per_load: float  # the lateness that is charged for a unit of overload between two stops
    disorder: float  # the lateness that is charged for deliveries and pickups out of order; 0 if any order will do
    wage: float  # the highest cost of any vehicle for a unit of time
    pickups_alone: bool  # whether a route may have pickups and no delivery
    has_cargo: bool  # whether `cargo` matters: for skills, for ties to depots, or for pickups among the deliveries
    is_mixed: bool  # whether vehicles differ in their first capacity or in cost
    has_optional: bool


class PlanState(NamedTuple):
    """The current plan of one search, and the best plan that it has seen."""

    nodes: np.ndarray
    visits: np.ndarray
    routes: np.ndarray
    penalty_weights: np.ndarray  # a record for each route, and last the ordinary weights, which the screens assume
    links: np.ndarray  # the table that the module `links` describes
    destinations: np.ndarray  # where each of those links ends
    members: np.ndarray  # the customers in this plan: all, or one thread's region
    focus: np.ndarray  # the customers of routes that break a rule, which are probed more often
    status: np.ndarray  # one STATUS record
    fleet: Any  # Vehicles, or None


class Guide(NamedTuple):
    """What is known before the search starts: where to probe, and which links the scorer believes in.

    A belief is a pair of a link's probability and the trust in it. The trust is a logarithm of the probability, shifted
    so that it is 0 for a link that the scorer rules out.
    """

    partners: np.ndarray  # (2, nodes, reach): each customer's nearest successors and predecessors; 0 is a blank
    heat: np.ndarray  # each customer's factor on the temperature
    scored: np.ndarray  # each customer's scored successors; it has no rows if the scorer gives no probabilities
    # A customer's row holds the belief in any unscored link, then those in the links to its scored successors, and last
    # those in its links to the depot and from the depot.
    beliefs: np.ndarray
    memory: np.ndarray  # each search's own record of the links that it has had; empty without the tabu rule


class SearchState(NamedTuple):
    problem: Problem
    plan: PlanState
    guide: Guide
    params: SearchParams


class Scratch(NamedTuple):
    """The working arrays of one QUBO, which are in use from probing until its sample is applied."""

    cycle: np.ndarray  # one CYCLE record
    looked_up: np.ndarray  # a buffer for a window's legs, where they come from a matrix
    candidates: np.ndarray  # the exchanges that passed the latest probe's screen
    exchanges: np.ndarray
    keys: np.ndarray  # a hash of each exchange, by which duplicates are found
    gaps: np.ndarray
    couplings: np.ndarray  # (variables, variables)
    coupled: np.ndarray  # each variable's neighbours in the QUBO
    degrees: np.ndarray  # the number of each variable's neighbours
    chosen: np.ndarray  # each variable's value in the lowest valid read


class Annealing(NamedTuple):
    """A QUBO in sparse form, the states of 64 reads of it, and the temperature of each sweep."""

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
