"""The arrays that the stages of a cycle share. All are made once, so that a cycle allocates nothing."""

from typing import NamedTuple

import numpy as np

from routefold.problem.instance import Arrays
from routefold.sampling.metropolis import Block, Model, new_block
from routefold.sampling.vectors import LANES, lane_array
from routefold.solvers.multilevel.guide import Guide
from routefold.solvers.multilevel.tuning import Tuning

MAX_CUTS = 32


def _record(**fields_by_type: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in fields_by_type.items() for name in names.split()], align=True)


# Rows 1..n are the customers, and row n + 1 + r is the depot at the start of route r. A `next` of 0 ends the
# route. `finish` and `carried` sum up the route so far, `latest` and `remaining` the rest of it from here.
NODE = _record(float64="leg finish carried latest remaining", uint32="next previous route position cut best_next")
ROUTE = _record(float64="cost late excess", uint32="last size unsaved")
STATUS = _record(
    # `late` and `overloaded` count routes, and the plan may open routes up to `leeway`.
    int64="used fleet leeway late overloaded unsaved spare best_used "
    "cycles calls moves variables largest reads valid_reads",
    # `unit` is the length of a typical link, and `bonus` what emptying a route earns.
    float64="cost best unit temperature time_price load_price load_unit bonus late_tally load_tally",
    uint64="random",
)
# A cut link, with the spans of the pieces before and after it. `place` is its origin as a node of the instance.
CUT = _record(
    float64="ready due duration load after_ready after_due after_duration after_load",
    uint32="origin destination place is_head is_tail",
)
LINK = _record(float64="cost", uint32="out into")
# In typical links: a sample must cost less than `ceiling`, today's cost plus the `allowance`.
TRIAL = _record(int64="cuts links", float64="allowance ceiling optimum leading")


class Plan(NamedTuple):
    """Today's routes, and the best so far."""

    nodes: np.ndarray
    routes: np.ndarray
    unsaved: np.ndarray  # routes changed since the best plan was last copied
    members: np.ndarray  # the customers in this plan: all, or one thread's region
    status: np.ndarray  # one record


class Search(NamedTuple):
    problem: Arrays
    plan: Plan
    guide: Guide
    tuning: Tuning


class Assignment(NamedTuple):
    """Rows are out-ends unless noted, and lanes are in-ends."""

    costs: np.ndarray  # travel and prices, and later that less the duals
    bounds: np.ndarray  # how far above the optimum the best assignment with this link lies
    paths: np.ndarray  # from in-end to in-end
    duals: np.ndarray  # one row, for the in-ends
    taken: np.ndarray  # each out-end's in-end
    owner: np.ndarray  # each in-end's out-end
    scanned: np.ndarray  # the out-end of each step of a search for an augmenting path
    improved: np.ndarray  # the mask of in-ends that the step brought nearer


class Scratch(NamedTuple):
    """One cycle's work. Out-end i is the origin of cut i and in-end i its destination, so today links i to i."""

    trial: np.ndarray  # one record
    cuts: np.ndarray
    travel: np.ndarray  # (out, in)
    assignment: Assignment
    offered: np.ndarray  # for each out-end, the mask of in-ends that it has a variable for
    links: np.ndarray  # the variables, by out-end
    first_link: np.ndarray  # of each out-end
    rivals: np.ndarray  # (in, 1 + cuts): a count, then the variables that lead to this in-end
    partners: np.ndarray  # (variable, 1 + 2 * cuts): a count, then the variables that it forms a chain with
    charges: np.ndarray  # the coupling with each of those
    choice: np.ndarray  # (2, out): the in-ends in the leading sample, and in the one being read
    masks: np.ndarray  # (2, cuts), free for use within a stage


class Annealing(NamedTuple):
    model: Model
    block: Block
    temperatures: np.ndarray


def new_scratch(max_variables: int) -> Scratch:
    costs, bounds, paths, duals = (lane_array(MAX_CUTS, np.float32) for _ in range(4))
    taken, owner, scanned, first_link = np.zeros((4, LANES), np.uint32)
    return Scratch(
        trial=np.zeros(1, TRIAL),
        cuts=np.zeros(MAX_CUTS, CUT),
        travel=np.zeros((MAX_CUTS, MAX_CUTS)),
        assignment=Assignment(costs, bounds, paths, duals, taken, owner, scanned, np.zeros(LANES, np.uint64)),
        offered=np.zeros(MAX_CUTS, np.uint64),
        links=np.zeros(max_variables, LINK),
        first_link=first_link,
        rivals=np.zeros((MAX_CUTS, 1 + MAX_CUTS), np.uint32),
        partners=np.zeros((max_variables, 1 + 2 * MAX_CUTS), np.uint32),
        charges=np.zeros((max_variables, 1 + 2 * MAX_CUTS), np.float32),
        choice=np.zeros((2, MAX_CUTS), np.uint32),
        masks=np.zeros((2, MAX_CUTS), np.uint64),
    )


def new_annealing(max_variables: int, temperatures: np.ndarray, rng: np.random.Generator) -> Annealing:
    entries = max_variables * 4 * MAX_CUTS
    model = Model(
        np.zeros(max_variables, np.float32),
        np.zeros(max_variables + 1, np.int64),
        np.zeros(entries, np.uint32),
        np.zeros(entries, np.float32),
    )
    return Annealing(model, new_block(max_variables, np.float32, rng), temperatures.astype(np.float32))
