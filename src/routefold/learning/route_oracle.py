"""Our oracle: the multilevel solver's best routes label each level of the network's own folding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import Any, ClassVar

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.errors import InputError, require_whole
from routefold.learning.oracle import Candidates, Example, History, Judge, completed, marked
from routefold.problem.checker import check
from routefold.problem.instance import Instance
from routefold.solvers.multilevel.budget import patience_for
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.reference import gap

_JUDGED_INSTANCES = 48
_JUDGED_CALLS_PER_CUSTOMER = 2


@dataclass(frozen=True)
class RouteOracle:
    """Each level is solved as an instance of its own, so labels stay right after a fold that was a mistake.

    The fleet is left unlimited, since a poor folding may not fit it. Examples from all rounds are kept.
    """

    solver: MultilevelSolver
    calls_per_node: int = 20  # on the unfolded instance; folded levels are easier and get fewer
    needs_reference: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_whole("oracle.calls_per_node", self.calls_per_node)
        if self.solver.time_limit or self.solver.calls_per_customer or self.solver.start:
            raise InputError(
                "in training, the solver's budget is oracle.calls_per_node or max_calls, and it has no start"
            )

    def explore(self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None) -> Candidates:
        """Solves the unfolded instance and every second level below it."""
        instance, scorer = replace(instance, vehicles=None), scorer or SavingsScorer()
        folded, levels = TO_THE_END.fold(instance, scorer), []
        budget = self.solver.max_calls or self.calls_per_node * instance.customers
        # A level with fewer calls is to take less time too.
        tuning = self.solver.tuning._replace(most_patience=patience_for(self.solver.tuning, budget))
        for level, folding in enumerate(TO_THE_END.replay(instance, folded.merges[:-1])):
            if level == 0 or level % 2 == seed % 2:
                node_of = {members[0]: node for node, members in enumerate(folding.members)}
                start = [[node_of[c] for c in route if c in node_of] for route in folded.members[1:]]
                calls = max(1, round(budget * (folding.coarse.customers / instance.customers) ** 3))
                solver = replace(self.solver, scorer=scorer, start=start, max_calls=calls, tuning=tuning)
                outcome = completed(solver.solve(folding.coarse, seed))
                cost = check(instance, folding.inflate(outcome.routes)).cost
                levels.append({"level": level, "routes": outcome.routes, "cost": cost})
        merges = [level.tolist() for level in folded.merges]
        return [{"merges": merges, "folded_cost": check(instance, folded.members[1:]).cost, "levels": levels}]

    def examples(self, instance: Instance, history: History) -> list[Example]:
        best, examples = _best_unfolded(history), []
        for (found,) in history:
            stages = [folding.coarse for folding in TO_THE_END.replay(instance, found["merges"])]
            examples += [_example(stages[level["level"]], level) for level in found["levels"][1:]]
        # The stopping head learns what the latest folding cost at each depth.
        depths = [stage.customers for stage in (stages[-1], *(stages[at["level"]] for at in found["levels"][::-1]))]
        costs = [found["folded_cost"], *(level["cost"] for level in found["levels"][:0:-1]), best["cost"]]
        added = np.array([max(0.0, gap(cost, best["cost"]) or 0.0) for cost in costs])
        examples.append(_example(instance, best)._replace(depth_costs=(np.array(depths) / instance.customers, added)))
        return [example for example in examples if len(example.pairs)]

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """The oracle's mean route cost, and how far above it the labelled folding is when taken to its end."""
        gaps = (gap(history[-1][0]["folded_cost"], _best_unfolded(history)["cost"]) for history in histories)
        cost = fmean(_best_unfolded(history)["cost"] for history in histories)
        return {"oracle_cost": cost, "folded_gap": fmean(value or 0.0 for value in gaps)}

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge:
        """Route cost after few annealer calls, against round 0's oracle so that rounds can be compared."""
        cases = sorted(cases, key=lambda case: -case[0].customers)[:_JUDGED_INSTANCES]
        solver = replace(self.solver, max_calls=None, calls_per_customer=_JUDGED_CALLS_PER_CUSTOMER)
        costs = [(replace(each, vehicles=None), _best_unfolded(history[:1])["cost"]) for each, history in cases]
        return partial(_mean_gap, solver, costs)


def _mean_gap(solver: MultilevelSolver, costs: Sequence[tuple[Instance, float]], scorer: Scorer) -> float:
    solver = replace(solver, scorer=scorer)
    return fmean(
        gap(check(each, completed(solver.solve(each, seed=0)).routes).cost, cost) or 0.0 for each, cost in costs
    )


def _best_unfolded(history: History) -> dict[str, Any]:
    return min((found["levels"][0] for (found,) in history), key=lambda level: level["cost"])


def _example(instance: Instance, solved: dict[str, Any]) -> Example:
    pairs = TO_THE_END.candidates(instance)
    links = np.array([link for route in solved["routes"] for link in pairwise(route)], dtype=np.int64)
    return Example(instance, pairs, marked(pairs, links, instance.nodes))
