"""A grid of instances and seeds, solved by one solver."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

from routefold.problem.instance import Instance
from routefold.qubo.conditioning import shape
from routefold.qubo.posed.recording import recording
from routefold.runs import rows
from routefold.runs.plans import PLAN, plan_of
from routefold.runs.references import reference_costs, unit_name
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Failure
from routefold.solvers.solver import Solver, run

_NO_REFERENCE = "no reference"
_DESCRIBED = 3  # QUBOs of a run, among which the largest is described


def evaluate(
    solver: Solver,
    instances: Sequence[Instance],
    seeds: Sequence[int],
    options: dict[str, Any],
    runner: Runner,
    with_reference: bool = True,
    with_qubo: bool = False,
) -> tuple[list[rows.Row], dict[str, Any]]:
    """A row for each instance and seed, and each unit's value or `Failure` for `raise_failures`.

    A value also holds the run's routes and trace, for `write_plans`, and `with_qubo` the shape of one of its QUBOs.
    """
    cells, tasks, supplied = {}, {}, {}
    references = reference_costs(runner, instances) if with_reference else [None] * len(instances)
    for instance, reference in zip(instances, references):
        for seed in seeds:
            key = f"{unit_name(instance)}/seed{seed}"
            cells[key] = rows.identity(instance, seed, options)
            tasks[key] = partial(_solve, solver, instance, seed, reference, with_qubo and not instance.fleet)
            if instance.reference is not None:
                supplied[key] = instance
    values = runner.run("evaluating", tasks, finished=_is_finished)
    # A journal of routefold 0.1 has no objective, and knew only distance.
    fields: dict[str, rows.Row] = {
        key: {"objective": "distance", **as_fields(value, rows.blank())} for key, value in values.items()
    }
    for key, each in fields.items():
        each.pop(PLAN, None)
        if key in supplied and each["cost"] is not None:  # the file of references may have changed since the run
            each |= rows.gaps(supplied[key], each["cost"], each["objective"], None)
    return [{**cells[key], **rows.blank(), **fields[key]} for key in values], values


def _is_finished(row: rows.Row) -> bool:
    """A run whose sampler halted has a row, with its best plan so far, but more budget would finish it."""
    return not row["error"] or row["error"].startswith(_NO_REFERENCE)


def as_fields(value: rows.Row | Failure, blank: rows.Row) -> rows.Row:
    return {**blank, "error": value.message} if isinstance(value, Failure) else value


def _solve(
    solver: Solver, instance: Instance, seed: int, reference: float | Failure | None, with_qubo: bool
) -> rows.Row:
    with recording(instance, _DESCRIBED) if with_qubo else nullcontext() as recorder:
        result = run(solver, instance, seed)
    if result.outcome.interrupted:
        raise KeyboardInterrupt
    plan = plan_of(result)
    if recorder is not None and (shapes := [shape(posed.qubo.bqm) for _, posed in recorder.chosen()]):
        plan["qubo"] = max(shapes, key=lambda each: each["variables"] or 0)
    if isinstance(reference, Failure):
        error = result.outcome.halted or f"{_NO_REFERENCE}: {reference.message}"
        return {**rows.measured(instance, result, None), "error": error, PLAN: plan}
    return {**rows.measured(instance, result, reference), PLAN: plan}
