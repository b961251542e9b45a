"""A fixed set of instances, which is solved before training and after every round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.errors import InputError
from routefold.learning.oracles.oracle import judged_gap, to_label
from routefold.problem.instance import Instance
from routefold.runs.references import unit_name
from routefold.runs.rows import identity
from routefold.runs.runner import Runner, raise_failures
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.reference import cached_plan

Score = dict[str, Any]
"""A validation result: the mean `gap`, its 95% interval (`low`, `high`), the `feasible` share, and `groups`.

`groups` has the gap and its interval for each family of instances.
"""

_REFERENCE_CALLS = 60  # calls for each customer, in the exchange search that finds a missing reference cost


@dataclass(frozen=True)
class Validation:
    solver: Any  # with the validation's limit, and no scorer
    instances: Sequence[Instance]
    baselines: Mapping[str, Scorer]

    @property
    def references(self) -> list[str]:
        """Where the reference costs come from, in words."""
        searched = {_supplied(instance) is None for instance in self.instances}
        return ["the dataset's own costs"] * (False in searched) + ["a run of the exchange search"] * (True in searched)

    def score(self, name: str, scorer: Scorer, runner: Runner) -> Score:
        """Solve the instances with this scorer. `name` keeps its results apart from others' in the journal."""
        solver = replace(self.solver, scorer=scorer)
        tasks = {
            f"validation/{name}/{unit_name(instance)}": partial(judged_gap, solver, instance, instance.reference)
            for instance in with_references(self.instances, runner)
        }
        raise_failures(values := runner.run(f"validating {name}", tasks))
        gaps, feasible = np.array(list(values.values()), float).T
        groups = np.array([identity(instance, 0, {})["family"] or "other" for instance in self.instances])
        apart = {str(group): _estimate(gaps[groups == group]) for group in dict.fromkeys(groups)}
        return _estimate(gaps) | {"feasible": float(feasible.mean()), "groups": apart}


def with_references(instances: Sequence[Instance], runner: Runner) -> list[Instance]:
    """The instances as training solves them, each with its `reference` cost. Labelling never sees these costs."""
    keys = [f"validation/reference/{unit_name(instance)}" for instance in instances]
    tasks = {key: partial(_searched_cost, each) for key, each in zip(keys, instances) if _supplied(each) is None}
    raise_failures(costs := runner.run("references for validation", tasks))
    return [replace(to_label(each), reference=costs.get(key, _supplied(each))) for key, each in zip(keys, instances)]


def _supplied(instance: Instance) -> float | None:
    return instance.best_known if instance.reference is None else instance.reference


def _searched_cost(instance: Instance) -> float:
    calls = _REFERENCE_CALLS * instance.customers
    solver = ExchangeSolver(SavingsScorer(), LaneSampler(), sweeps=4, max_calls=calls)
    if not (verdict := cached_plan(to_label(instance), solver, f"exchange-{_REFERENCE_CALLS}")).feasible:
        raise InputError(
            f"the exchange search found no feasible plan of {instance.name} to validate against: "
            f"{verdict.violations[0]}; choose a validation.dataset without it"
        )
    return verdict.cost


def _estimate(gaps: np.ndarray) -> dict[str, Any]:
    """The mean gap with its 95% Student's t interval. A single instance has no interval."""
    mean = float(gaps.mean())
    reach = float(stats.t.ppf(0.975, len(gaps) - 1) * stats.sem(gaps)) if len(gaps) > 1 else None
    low, high = (None, None) if reach is None else (mean - reach, mean + reach)
    return {"gap": mean, "low": low, "high": high, "instances": len(gaps)}
