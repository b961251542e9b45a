"""The protocol of an oracle, the expert of expert iteration. Oracles need no torch, so workers start quickly."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple, Protocol

import numpy as np

from routefold.coarsening.scorer import Scorer
from routefold.problem.checker import check
from routefold.problem.instance import Instance, Routes
from routefold.sampling.halt import SamplingHalted
from routefold.solvers.reference import gap
from routefold.solvers.solver import Outcome

Candidates = list[dict[str, Any]]
"""What one round found out about one instance, in the form that the journal stores."""

History = Sequence[Candidates]
"""An instance's candidates, round by round."""

Case = tuple[Instance, History]

_INFEASIBLE_GAP = 1.0  # added to the gap of an infeasible plan, which might otherwise win by being cheap

Figures = dict[str, Any]

Judge = Callable[[Scorer], float]
"""A function from a scorer to its mean validation gap. It must pickle, to reach the processes of `trainer=ddp`."""


class Example(NamedTuple):
    """One graph to learn from.

    Args:
        instance, pairs: The arguments that training passes to the network's `graph`.
        labels: For each pair, whether it should be folded.
        depth_costs: The labels of a stopping head: depths of folding in rising order, and the relative increase in cost
            at each.
    """

    instance: Instance
    pairs: np.ndarray
    labels: np.ndarray
    depth_costs: tuple[np.ndarray, np.ndarray] | None = None


class Oracle(Protocol):
    """The source of a training's labels. It may also be a `Continues`."""

    @property
    def needs_reference(self) -> bool: ...

    def explore(self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None) -> Candidates:
        """Solve one instance for one round, and return the results from which labels will be made.

        Args:
            instance: A training instance.
            scorer: The scorer of the previous round. In round 0 it is the trained network that the run starts from, or
                None.
            seed: The seed for this instance and round.
            reference: The reference solver's cost, if the oracle `needs_reference`.

        Returns:
            The candidates: a list of dicts that JSON can hold. An instance's history is one such list for each round.
        """

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """Turn the results of `explore` into labelled examples.

        Args:
            instance: A training instance.
            history: The instance's candidates from each round so far.

        Returns:
            The `Example`s to fit.
        """

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """Summarise the latest round's labels.

        Args:
            histories: The history of each instance.

        Returns:
            The figures to log, by name.
        """

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge | None:
        """Provide the function by which a round chooses its best epoch.

        Args:
            cases: The held-out instances, each with its history.

        Returns:
            A function from a scorer to a number, where lower is better. With None, epochs are chosen by recall@k.
        """


class Continues(Protocol):
    continues: bool  # whether `explore` also takes the instance's `history`, to go on from its last round


def completed(outcome: Outcome) -> Outcome:
    """Return the outcome, or raise if the solver was interrupted or halted, so that it is not stored as a label."""
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.halted:
        raise SamplingHalted(outcome.halted)
    return outcome


def mean_gap(solver: Any, costs: Sequence[tuple[Instance, float]], scorer: Scorer) -> float:
    """The mean gap of `solver` with this scorer, given each instance's reference cost. Its partial is a `Judge`."""
    return fmean(judged_gap(replace(solver, scorer=scorer), instance, cost)[0] for instance, cost in costs)


def judged_gap(solver: Any, instance: Instance, reference: float | None) -> tuple[float, bool]:
    """Solve an instance once. Return the gap, which is raised for an infeasible plan, and whether it is feasible."""
    outcome = completed(solver.solve(instance, seed=0))
    verdict = check(instance, outcome.routes, outcome.route_vehicles)
    if verdict.feasible:
        return gap(verdict.cost, reference) or 0.0, True
    return float(np.nan_to_num(max(gap(verdict.cost, reference) or 0.0, 0.0), posinf=0.0)) + _INFEASIBLE_GAP, False


def to_label(instance: Instance) -> Instance:
    """The instance as an oracle solves it.

    A fleet with rules is part of the problem, and is kept. A mere limit on the number of vehicles is removed, so that
    every folding has a feasible plan.
    """
    return instance if instance.fleet and instance.fleet.rules else replace(instance, vehicles=None, fleet=None)


def judged_plan(instance: Instance, routes: Routes, vehicles: Sequence[int] | None) -> dict[str, Any]:
    """Check a plan, and return its `cost` for a candidate. A fleet adds `route_vehicles` and `feasible`."""
    verdict = check(instance, routes, vehicles)
    if verdict.route_vehicles is None:
        return {"cost": verdict.cost}
    return {"cost": verdict.cost, "route_vehicles": list(verdict.route_vehicles), "feasible": verdict.feasible}


def feasible_share(plans: Sequence[dict[str, Any]]) -> dict[str, float]:
    """The share of these results of `judged_plan` that are feasible, as `oracle_feasible`, if any has a fleet."""
    if not any("feasible" in plan for plan in plans):
        return {}
    return {"oracle_feasible": fmean(plan.get("feasible", True) for plan in plans)}


def marked(pairs: np.ndarray, chosen: np.ndarray, nodes: int) -> np.ndarray:
    """For each row of `pairs`, whether it is also a row of `chosen`."""
    return np.isin(pairs @ [nodes, 1], chosen.reshape(-1, 2) @ [nodes, 1])
