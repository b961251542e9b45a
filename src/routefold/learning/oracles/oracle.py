"""What an oracle is: the expert of expert iteration. Oracles need no torch, so workers start quickly."""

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

_INFEASIBLE_GAP = 1.0  # added where a judged plan breaks a rule, which may make it cheap

Figures = dict[str, Any]

Judge = Callable[[Scorer], float]
"""A scorer's mean gap on validation instances. It must pickle, to reach the processes of `trainer=ddp`."""


class Example(NamedTuple):
    """One graph to learn from.

    Args:
        instance, pairs: What training hands to the network's `graph`.
        labels: Whether each pair is to be folded.
        depth_costs: For a stopping head: depths, rising, and the share of cost that each added.
    """

    instance: Instance
    pairs: np.ndarray
    labels: np.ndarray
    depth_costs: tuple[np.ndarray, np.ndarray] | None = None


class Oracle(Protocol):
    """What training learns from. It may also be a `Continues` and a `LabelsExchanges`."""

    @property
    def needs_reference(self) -> bool: ...

    def explore(self, instance: Instance, scorer: Scorer | None, seed: int, reference: float | None) -> Candidates:
        """Do one round's work on one instance.

        Args:
            instance: A training instance.
            scorer: The last round's. In round 0 it is the trained network that the run starts from, or None.
            seed: Of this unit of work.
            reference: The reference solver's cost, if the oracle `needs_reference`.

        Returns:
            The candidates: a list of dicts that JSON can hold. An instance's history is one such list for each round.
        """

    def examples(self, instance: Instance, history: History) -> list[Example]:
        """Turn what was explored into labels.

        Args:
            instance: A training instance.
            history: Its candidates from each round so far.

        Returns:
            The `Example`s to fit.
        """

    def figures(self, histories: Sequence[History]) -> dict[str, float]:
        """Sum up the latest round's labels.

        Args:
            histories: One for each instance.

        Returns:
            The figures to log, by name.
        """

    def judge(self, cases: Sequence[tuple[Instance, History]]) -> Judge | None:
        """Say how to select among checkpoints.

        Args:
            cases: The held-out instances, each with its history.

        Returns:
            A function from a scorer to a figure, of which the least wins. None selects by recall@k.
        """


class Continues(Protocol):
    continues: bool  # whether `explore` also takes the instance's `history`, to go on from its last round


class LabelsExchanges(Protocol):
    def exchanges(self, history: History) -> Any:
        """The examples for a network's policy, as `policy_examples.Exchanges`."""


def completed(outcome: Outcome) -> Outcome:
    """A solve that was cut short must not be stored as a label."""
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.halted:
        raise SamplingHalted(outcome.halted)
    return outcome


def mean_gap(solver: Any, costs: Sequence[tuple[Instance, float]], scorer: Scorer) -> float:
    """A `Judge`, once it is given a solver with a `scorer` field, and a cost for each instance."""
    return fmean(judged_gap(replace(solver, scorer=scorer), instance, cost)[0] for instance, cost in costs)


def judged_gap(solver: Any, instance: Instance, reference: float | None) -> tuple[float, bool]:
    """The gap of one run, and whether its plan is feasible."""
    outcome = completed(solver.solve(instance, seed=0))
    verdict = check(instance, outcome.routes, outcome.route_vehicles)
    if verdict.feasible:
        return gap(verdict.cost, reference) or 0.0, True
    return float(np.nan_to_num(max(gap(verdict.cost, reference) or 0.0, 0.0), posinf=0.0)) + _INFEASIBLE_GAP, False


def to_label(instance: Instance) -> Instance:
    """A fleet with rules is part of the problem. A mere number of vehicles is lifted, so that every folding fits."""
    return instance if instance.fleet and instance.fleet.rules else replace(instance, vehicles=None, fleet=None)


def judged_plan(instance: Instance, routes: Routes, vehicles: Sequence[int] | None) -> dict[str, Any]:
    """For a candidate: the plan's `cost`. With a fleet also its `route_vehicles`, and whether it is `feasible`."""
    verdict = check(instance, routes, vehicles)
    if verdict.route_vehicles is None:
        return {"cost": verdict.cost}
    return {"cost": verdict.cost, "route_vehicles": list(verdict.route_vehicles), "feasible": verdict.feasible}


def feasible_share(plans: Sequence[dict[str, Any]]) -> dict[str, float]:
    """The figure `oracle_feasible`, if any of these `judged_plan`s has a fleet."""
    if not any("feasible" in plan for plan in plans):
        return {}
    return {"oracle_feasible": fmean(plan.get("feasible", True) for plan in plans)}


def marked(pairs: np.ndarray, chosen: np.ndarray, nodes: int) -> np.ndarray:
    """Which rows of `pairs` are rows of `chosen`."""
    return np.isin(pairs @ [nodes, 1], chosen.reshape(-1, 2) @ [nodes, 1])
