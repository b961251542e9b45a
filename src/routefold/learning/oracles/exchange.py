"""The oracle of the exchange search, whose best routes label the levels of the network's own folding."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from statistics import fmean
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.errors import InputError, require_flag, require_whole
from routefold.learning.oracles.oracle import (
    Candidates,
    Example,
    History,
    Judge,
    completed,
    feasible_share,
    judged_plan,
    marked,
    mean_gap,
    to_label,
)
from routefold.problem.checker import check
from routefold.problem.instance import Instance
from routefold.solvers.exchange.schedule.pace import patience_for
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.reference import gap

_JUDGED_INSTANCES = 48  # the most held-out instances that judge an epoch, to bound its time. The largest are taken
_FEW_CALLS = 2  # calls for each customer, in the runs that judge a network


@dataclass(frozen=True)
class RouteOracle:
    """Labels a pair as a fold if its nodes are consecutive in the routes that the exchange search finds.

    Each level of the folding is solved as an instance of its own, so its labels stay right even after a mistaken fold.
    The examples of earlier rounds are kept.

    A plain instance gets unlimited vehicles, since a poor folding may not fit its fleet. A fleet with rules is kept,
    and a level that has no feasible plan with that fleet gives no example.

    Args:
        solver: The exchange search that finds the routes.
        calls_per_node: The annealer calls for each customer of the unfolded instance. Folded levels are easier and get
            fewer.
        stopping_head: Whether to also label how much each depth of folding adds to the cost.

    Raises:
        InputError: An argument is out of its range, or the solver has a `time_limit`, `calls_per_customer` or `start`.
    """

    solver: ExchangeSolver
    calls_per_node: int = 20
    stopping_head: bool = False
    needs_reference: ClassVar[bool] = False
    paces_search: ClassVar[bool] = True  # a network that imitates this oracle comes to do so

    def __post_init__(self) -> None:
        require_whole("oracle.calls_per_node", self.calls_per_node)
        require_flag("oracle.stopping_head", self.stopping_head)
        if self.solver.time_limit or self.solver.calls_per_customer or self.solver.start:
            raise InputError(
                "in training, the solver's budget is oracle.calls_per_node or max_calls, and it has no start"
            )

    def explore(self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None) -> Candidates:
        """Fold the instance with the scorer, and solve it unfolded and at every second level. See `Oracle.explore`."""
        instance, scorer = to_label(instance), scorer or SavingsScorer()
        folded, levels = TO_THE_END.fold(instance, scorer), list[dict[str, Any]]()
        budget = self.solver.max_calls or self.calls_per_node * instance.customers
        # A level with fewer calls should also take less time. So it keeps the probing effort of the unfolded instance,
        # and does not use the tabu rule.
        probing = self.solver.probing._replace(max_passes=patience_for(self.solver.params, budget))
        is_plain = instance.fleet is None  # with a fleet the search has no tabu rule, and refuses its key
        guidance = self.solver.guidance._replace(policy=False) if is_plain else self.solver.guidance
        brief = replace(self.solver, probing=probing, guidance=guidance)
        for level, folding in enumerate(TO_THE_END.replay(instance, folded.merges[:-1])):
            if level == 0 or level % 2 == seed % 2:
                node_of = {members[0]: node for node, members in enumerate(folding.members)}
                start = [[node_of[c] for c in route if c in node_of] for route in folded.members[1:]]
                calls = max(1, round(budget * (folding.coarse.customers / instance.customers) ** 3))
                solver = replace(brief, scorer=scorer, start=start, max_calls=calls)
                outcome = completed(solver.solve(folding.coarse, seed))
                plan = judged_plan(instance, folding.inflate(outcome.routes), outcome.route_vehicles)
                levels.append({"level": level, "routes": outcome.routes, **plan})
        merges = [level.tolist() for level in folded.merges]
        return [{"merges": merges, "folded_cost": check(instance, folded.members[1:]).cost, "levels": levels}]

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """See `Oracle.examples`."""
        best, examples = _best_unfolded(history), []
        for (found,) in history:
            stages = [folding.coarse for folding in TO_THE_END.replay(instance, found["merges"])]
            examples += [_example(stages[level["level"]], level) for level in filter(_is_feasible, found["levels"][1:])]
        costs = _depth_costs(stages, found, best["cost"]) if self.stopping_head else None
        if _is_feasible(best):
            examples.append(_example(instance, best)._replace(depth_costs=costs))
        return [example for example in examples if len(example.pairs)]

    def exchanges(self, history: History) -> SimpleNamespace:
        """Retired, since the search no longer has a learned policy that needs examples. It warns.

        Args:
            history: Has no effect.

        Returns:
            No examples: its `features`, `progress` and `worth` are empty.
        """
        warnings.warn("RouteOracle.exchanges is retired, and gives no examples", stacklevel=2)
        return SimpleNamespace(features=np.zeros((0, 48), np.float32), progress=np.zeros(0, int), worth=np.zeros(0))

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """Report the mean cost of the oracle's routes, and the mean gap to them of the scorer's complete folding.

        See `Oracle.figures`.
        """
        gaps = (gap(history[-1][0]["folded_cost"], _best_unfolded(history)["cost"]) for history in histories)
        best = list(map(_best_unfolded, histories))
        cost, folded = fmean(plan["cost"] for plan in best), fmean(value or 0.0 for value in gaps)
        return {"oracle_cost": cost, "folded_gap": folded, **feasible_share(best)}

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge:
        """Judge a scorer by its mean gap after a short search.

        The gap is to each instance's reference cost, or else to the plan of its first round. See `Oracle.judge`.
        """
        cases = sorted(cases, key=lambda case: -case[0].customers)[:_JUDGED_INSTANCES]
        costs = [(to_label(each), each.reference or _best_unfolded(history[:1])["cost"]) for each, history in cases]
        return partial(mean_gap, replace(self.solver, max_calls=None, calls_per_customer=_FEW_CALLS), costs)


def _best_unfolded(history: History) -> dict[str, Any]:
    return min((found["levels"][0] for (found,) in history), key=lambda plan: (not _is_feasible(plan), plan["cost"]))


def _is_feasible(level: dict[str, Any]) -> bool:
    """Whether a level's plan is feasible. Only a level with a fleet records this, and any other counts as feasible."""
    return level.get("feasible", True)


def _depth_costs(stages: list[Instance], found: dict[str, Any], best: float) -> tuple[np.ndarray, np.ndarray]:
    """The depths at which one round's folding was solved, and the gap to the best cost at each of them."""
    depths = [stage.customers for stage in (stages[-1], *(stages[at["level"]] for at in found["levels"][::-1]))]
    costs = [found["folded_cost"], *(level["cost"] for level in found["levels"][:0:-1]), best]
    return np.array(depths) / stages[0].customers, np.array([max(0.0, gap(cost, best) or 0.0) for cost in costs])


def _example(instance: Instance, solved: dict[str, Any]) -> Example:
    pairs = TO_THE_END.candidates(instance)
    links = np.array([link for route in solved["routes"] for link in pairwise(route)], dtype=np.int64)
    return Example(instance, pairs, marked(pairs, links, instance.nodes))
