"""The refolding solver as an oracle: the routes that its QUBOs chose label new cuts of those same routes."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from statistics import fmean
from typing import Any, ClassVar

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.errors import InputError, require_choice, require_whole
from routefold.learning.oracles.oracle import (
    Candidates,
    Example,
    History,
    Judge,
    completed,
    feasible_share,
    judged_plan,
    mean_gap,
    to_label,
)
from routefold.problem.arrays import fleet_arrays
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.segments import route_costs
from routefold.problem.tours import to_tour
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.reference import gap
from routefold.solvers.refolding.cuts import DEFAULT, Incumbent, Neighbourhoods, cut_sizes
from routefold.solvers.refolding.refolder import first_level
from routefold.solvers.refolding.solver import RefoldingSolver

_STARTS: dict[str, Scorer] = {"savings": SavingsScorer(), "heuristic": HeuristicScorer(), "exchange": SavingsScorer()}
_CUTS_A_GRAPH = 4
_CUT_SIZES = 8, 64
_LATER_LEVELS = 0.45  # the share of cuts that are partly folded again, as the network meets them at later levels


@dataclass(frozen=True)
class RefoldingOracle:
    """Each round goes on from an instance's best plan with the latest network, and cuts the result anew.

    A plain instance's fleet is left unlimited, so that labels depend on the instance alone. A fleet with rules is kept.

    Args:
        solver: The refolding solver that improves the plans.
        start: From random weights, round 0 refolds with `savings` or `heuristic`, or takes the plan of the `exchange`
            search.
        start_calls: Of a hand-made scorer in round 0.
        exchange_calls: Of the exchange search in round 0, for each customer.
        graphs: Of each instance in each round, with four cuts in each.
        judged: Held-out instances that are solved to select an epoch. With 0 it is selected by recall@k.
        judged_calls: Calls on each of them.

    Raises:
        InputError: An argument is out of its range, or the solver has a `time_limit`, a `start` or no `max_calls`.
    """

    solver: RefoldingSolver
    start: str = "savings"
    start_calls: int = 6
    exchange_calls: int = 120
    graphs: int = 4
    judged: int = 16
    judged_calls: int = 2
    needs_reference: ClassVar[bool] = False
    continues: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_choice("oracle.start", self.start, _STARTS)
        for name in ("start_calls", "exchange_calls", "graphs", "judged_calls"):
            require_whole(f"oracle.{name}", getattr(self, name))
        require_whole("oracle.judged", self.judged, least=0)
        if self.solver.time_limit or self.solver.max_calls is None or self.solver.start:
            raise InputError("in training, the solver's budget is max_calls, and it has no start")

    def explore(
        self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None, history: History = ()
    ) -> Candidates:
        """Improve the instance's best plan.

        Args:
            instance, scorer, seed, reference: As for `Oracle.explore`.
            history: The instance's candidates from earlier rounds, which hold that plan.

        Returns:
            One candidate, with the new plan's routes and cost.
        """
        instance = to_label(instance)
        solver: Any = replace(self.solver, scorer=scorer or _STARTS[self.start], start=_start(instance, history))
        if scorer is None and self.start == "exchange":
            calls = self.exchange_calls * instance.customers
            solver = ExchangeSolver(solver.scorer, LaneSampler(), sweeps=4, max_calls=calls)
        elif scorer is None:
            solver = replace(solver, max_calls=self.start_calls, noise=None)
        outcome = completed(solver.solve(instance, seed))
        routes = _anticlockwise(instance, outcome.routes)
        found = {"routes": routes, "seed": seed, **judged_plan(instance, routes, outcome.route_vehicles)}
        found["sampler_gain"] = outcome.measure().get("sampler_gain", 0.0)
        return [found | {"ease": _ease(instance, routes, solver.scorer)}]

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """See `Oracle.examples`."""
        (found,) = history[-1]
        rng = np.random.default_rng([zlib.crc32(instance.name.encode()), found.get("seed", len(history))])
        return list(filter(None, islice(drawn_examples(instance, found, rng), self.graphs)))

    def cuts(
        self, instance: Instance, history: History, sizes: Sequence[int], scorer: Scorer, rng: np.random.Generator
    ) -> tuple[Instance, list[np.ndarray]]:
        """Cut the latest plan as the solver would, for an algorithm that learns from rollouts.

        Args:
            instance, history: As for `Oracle.examples`.
            sizes: Of the cuts.
            scorer: That will fold them again.
            rng: Of all random choices.

        Returns:
            The instance as it was solved, and each cut as a tour of runs.
        """
        instance, rule = to_label(instance), self.solver.cuts or DEFAULT
        plan = Incumbent(instance, _with_skipped(instance, history[-1][0]["routes"]), scorer)
        backwards = (rng.random((len(sizes), len(plan.routes))) < 0.5) & _is_reversible(instance, plan.routes)
        behind = [rule.choose(plan, int(rng.integers(1, instance.nodes)), size, rng) for size in sizes]
        return instance, [cut.runs for cut in map(plan.cut, behind, backwards)]

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """The labels' mean cost, how far they are below round 0's, and what the QUBOs saved in this round.

        See `Oracle.figures`.
        """
        firsts, lasts = ([history[number][0] for history in histories] for number in (0, -1))
        return {
            "oracle_cost": fmean(found["cost"] for found in lasts),
            "oracle_gain": -fmean(gap(last["cost"], first["cost"]) or 0.0 for first, last in zip(firsts, lasts)),
            "oracle_sampler_gain": fmean(found["sampler_gain"] / (found["cost"] or 1.0) for found in lasts),
            **feasible_share(lasts),
        }

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge | None:
        """Route cost from a fresh start, against each instance's reference, or else round 0's plan.

        See `Oracle.judge`.
        """
        cases = sorted(cases, key=lambda case: -case[0].customers)[: self.judged]
        costs = [(to_label(each), each.reference or history[0][0]["cost"]) for each, history in cases]
        solver = replace(self.solver, max_calls=self.judged_calls, proposals=RefoldingSolver.proposals)
        return partial(mean_gap, solver, costs) if costs else None


def drawn_examples(instance: Instance, found: dict[str, Any], rng: np.random.Generator) -> Iterator[Example | None]:
    """Ever new cuts of a candidate's plan, labelled with its links. None stands for cuts with nothing to fold."""
    routes = _with_skipped(instance, found["routes"])
    tour, plan, ease = to_tour(routes), Incumbent(instance, routes), np.array(found["ease"])
    has_successor = np.zeros(instance.nodes, np.bool_)
    has_successor[tour[:-1]] = tour[1:] != DEPOT
    while True:
        sizes = cut_sizes(*_CUT_SIZES, _CUTS_A_GRAPH, rng)
        cuts = [plan.cut(Neighbourhoods().choose(plan, int(rng.integers(1, instance.nodes)), k, rng)) for k in sizes]
        level = first_level(instance, [_partly_folded(cut.runs, has_successor, ease, rng) for cut in cuts])
        # A cut keeps its runs in the plan's order, so a true link leads to the next node.
        first, second = level.pairs.T
        labels = (second == first + 1) & has_successor[level.runs["last"][first]]
        yield Example(*level.graph(instance), labels) if len(labels) else None


def _start(instance: Instance, history: History) -> Routes | None:
    """The latest plan. With a fleet it has a route for each vehicle, so that they keep their vehicles.

    A plan that the fleet cannot drive is no start, since it may lack customers.
    """
    if not history or not (found := history[-1][0]).get("feasible", True):
        return None
    if instance.fleet is None:
        return found["routes"]
    driven = dict(zip(found["route_vehicles"], found["routes"]))
    return [driven.get(vehicle, []) for vehicle in range(instance.fleet.size)]


def _with_skipped(instance: Instance, routes: Routes) -> Routes:
    """As in the solver, a stop that is skipped is cut like a route of its own."""
    return [*routes, *([customer] for customer in sorted(set(range(1, instance.nodes)).difference(*routes)))]


def _is_reversible(instance: Instance, routes: Routes) -> np.ndarray:
    """For each route, whether it costs every kind of vehicle the same in both directions, and one can drive it."""
    fleet = fleet_arrays(instance)
    ahead, back = (route_costs(fleet, to_tour([route[::step] for route in routes])) for step in (1, -1))
    return np.isclose(ahead, back, rtol=1e-9, atol=0).all(axis=1) & np.isfinite(ahead).any(axis=1)


def _anticlockwise(instance: Instance, routes: Routes) -> Routes:
    """Where a route's direction is free, its labels would else be noise. `features=rules` can see this one."""
    if instance.coordinates is None or not routes:
        return routes
    x, y = (instance.coordinates - instance.coordinates[DEPOT]).T
    areas = [x[route[:-1]] @ y[route[1:]] - y[route[:-1]] @ x[route[1:]] for route in routes]
    turned = _is_reversible(instance, routes) & (np.array(areas) < 0)
    return [route[::-1] if is_turned else route for route, is_turned in zip(routes, turned)]


def _ease(instance: Instance, routes: Routes, scorer: Scorer) -> list[int]:
    """For each node, the rank in percent of its true link among the plan's, as the scorer sees them."""
    tour, pairs = to_tour(routes), TO_THE_END.candidates(instance)
    following, scores = np.zeros(instance.nodes, np.int64), np.full(instance.nodes, -np.inf)
    following[tour[:-1]] = tour[1:]
    if len(pairs):
        is_true = following[pairs[:, 0]] == pairs[:, 1]
        scores[pairs[is_true, 0]] = checked_scores(scorer, instance, pairs)[is_true]
    return (100 * np.argsort(np.argsort(scores, kind="stable")) // instance.nodes).tolist()


def _partly_folded(
    runs: np.ndarray, has_successor: np.ndarray, ease: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Some of the time, with the easier true links folded again."""
    if rng.random() >= _LATER_LEVELS:
        return runs
    ends = np.flatnonzero(runs == DEPOT)
    ends = ends[has_successor[runs[ends - 1]]]
    easiest = np.argsort(-(ease[runs[ends - 1]] + 20 * rng.gumbel(size=len(ends))))
    return np.delete(runs, ends[easiest[: int(len(ends) * rng.uniform(0.25, 0.75))]])
