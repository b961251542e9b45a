"""The refolding solver as an oracle: the routes that its QUBOs chose label new cuts of those same routes."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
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
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.tours import to_tour
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.reference import gap
from routefold.solvers.refolding.cuts import Incumbent, Neighbourhoods, cut_sizes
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
        start: Round 0 has no network. It refolds with `savings` or `heuristic`, or takes the plan of the `exchange`
            search.
        start_calls: Of a hand-made scorer in round 0.
        exchange_calls: Of the exchange search in round 0, for each customer.
        graphs: Of each instance in each round, with four cuts in each.
        judged: Validation instances that are solved to select an epoch.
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
        for name in ("start_calls", "exchange_calls", "graphs", "judged", "judged_calls"):
            require_whole(f"oracle.{name}", getattr(self, name))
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
        found = {"routes": outcome.routes, **judged_plan(instance, outcome.routes, outcome.route_vehicles)}
        found["sampler_gain"] = outcome.measure().get("sampler_gain", 0.0)
        return [found | {"ease": _ease(instance, outcome.routes, solver.scorer)}]

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """See `Oracle.examples`."""
        (found,), rng = history[-1], np.random.default_rng([zlib.crc32(instance.name.encode()), len(history)])
        # As in the solver, a stop that is skipped is cut like a route of its own.
        skipped = set(range(1, instance.nodes)).difference(*found["routes"])
        routes = [*found["routes"], *([customer] for customer in sorted(skipped))]
        tour, plan = to_tour(routes), Incumbent(instance, routes)
        has_successor = np.zeros(instance.nodes, np.bool_)
        has_successor[tour[:-1]] = tour[1:] != DEPOT
        ease, examples = np.array(found["ease"]), []
        for _ in range(self.graphs):
            sizes = cut_sizes(*_CUT_SIZES, _CUTS_A_GRAPH, rng)
            cuts = [
                plan.cut(Neighbourhoods().choose(plan, int(rng.integers(1, instance.nodes)), k, rng)) for k in sizes
            ]
            level = first_level(instance, [_partly_folded(cut.runs, has_successor, ease, rng) for cut in cuts])
            if len(pairs := level.pairs):
                # A cut keeps its runs in the plan's order, so a true link leads to the next node.
                labels = (pairs[:, 1] == pairs[:, 0] + 1) & has_successor[level.runs["last"][pairs[:, 0]]]
                examples.append(Example(*level.graph(instance), labels))
        return examples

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

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge:
        """Route cost from a fresh start, against round 0's labels so that rounds can be compared.

        See `Oracle.judge`.
        """
        cases = sorted(cases, key=lambda case: -case[0].customers)[: self.judged]
        costs = [(to_label(each), history[0][0]["cost"]) for each, history in cases]
        solver = replace(self.solver, max_calls=self.judged_calls, proposals=RefoldingSolver.proposals)
        return partial(mean_gap, solver, costs)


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
