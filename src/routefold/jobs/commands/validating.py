"""A training's validation set, from its keys, and what the user is told of it."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from routefold.config.building import build
from routefold.config.keys import has_papers_oracle
from routefold.errors import InputError, require_whole
from routefold.jobs.commands import grid
from routefold.jobs.commands.held_out import baselines
from routefold.jobs.context.job import Job
from routefold.learning.training.curriculum import Curriculum
from routefold.learning.training.validation import Score, Validation
from routefold.problem.instance import Instance
from routefold.runs.folder import VALIDATION_VERSION
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.storage import write_json

_CALLS = 2  # where no key says how many. The exchange search gets as many for each customer
_FEW = 20  # instances. With fewer, chance decides between rounds


def chosen(job: Job, solver: Any, curriculum: Curriculum) -> tuple[Validation | None, Curriculum]:
    """The validation, if there is to be one, and the curriculum without its instances."""
    keys = job.config.get("validation")
    if "training.fresh" in job.overrides and curriculum.settings.fresh and not curriculum.is_fresh:
        raise InputError("training.fresh would have no effect: only the split train of a generated dataset has more")
    if not keys or (keys.get("dataset") is None and has_papers_oracle(job.config)):
        return None, curriculum
    require_whole("validation.max_customers", most := keys["max_customers"])
    if keys.get("dataset") is None:
        instances = _within(curriculum.unseen(most) if curriculum.is_fresh else curriculum.held_out, most)
    elif hasattr(dataset := build(keys["dataset"]), "instances"):
        offered = grid.instances_of(job, dataset, keys["customers"], "validation.customers")
        instances = _within(offered, most)
        if shared := {each.name for each in instances} & {each.name for each in curriculum.pool}:
            print(f"{len(shared)} instances of the dataset are in the validation set, and are left out of training")
        curriculum = replace(curriculum, excluded=instances)
        if len(instances) < len(offered):
            print(f"validation.max_customers={most} leaves {len(instances)} of {len(offered)} validation instances")
    else:
        raise InputError(f"validation.dataset must be an option of dataset, or have a _target_, not {dataset!r}")
    return Validation(_limited(job, solver), instances, baselines("validation", keys["baselines"])), curriculum


def publish(job: Job, record: dict[str, Any]) -> None:
    """Writes the record, and prints what is new in it."""
    if not record:
        return
    write_json(job.folder / "validation.json", VALIDATION_VERSION, record)
    if record["rounds"]:
        last = record["rounds"][-1]
        note = ", the best so far" * (record["kept"] == last["round"])
        print(f"  validation gap {_worded(last)} after {last['minutes']:.1f} minutes, by {last['algorithm']}{note}")
    else:
        calls = f" at max_calls={record['max_calls']}" if record["max_calls"] else ""
        calls = f" at {record['calls_per_customer']} calls a customer" if record["calls_per_customer"] else calls
        count, references = record["instances"], " and ".join(record["references"])
        print(f"validation on {count} instance{'s' * (count > 1)}{calls}: gaps to {references}, with 95% intervals")
        if count < _FEW:
            print("  these are too few to tell rounds apart; choose more with validation.dataset")
        for name, score in (record["baselines"] | {"the starting weights": record["start"]}).items():
            print(f"  {name}: {_worded(score)}")
    sys.stdout.flush()


def conclude(record: dict[str, Any]) -> None:
    if not record:
        return
    if record["kept"] is None:
        print("warning: no round beat the starting weights on the validation set, so those are kept", file=sys.stderr)
    kept = (
        record["start"] if record["kept"] is None else next(r for r in record["rounds"] if r["round"] == record["kept"])
    )
    if len(kept["groups"]) > 1:
        scores, width = {"kept": kept, "start": record["start"], **record["baselines"]}, max(map(len, kept["groups"]))
        print(f"{'':<{width}}  {'validation gap, kept':<24}", *(f"{name:>9}" for name in list(scores)[1:]))
        for group, own in kept["groups"].items():
            others = (f"{score['groups'][group]['gap']:>9.2%}" for score in list(scores.values())[1:])
            print(f"{group:<{width}}  {_worded(own):<24}", *others)


def _worded(score: Score) -> str:
    interval = "" if score["low"] is None else f" [{100 * score['low']:.2f}, {100 * score['high']:.2f}]"
    broken = f", {1 - score['feasible']:.0%} infeasible" if score.get("feasible", 1) < 1 else ""
    return f"{score['gap']:.2%}{interval}{broken}"


def _within(instances: list[Instance], customers: int) -> list[Instance]:
    """A sample with at most so many customers in all, which is the same in every run. It has at least one instance."""
    order = np.random.default_rng(0).permutation(len(instances))
    fits = np.cumsum([instances[place].customers for place in order]) <= customers
    return [instances[place] for place in sorted(order[: max(1, fits.sum())])]


def _limited(job: Job, solver: Any) -> Any:
    if "max_calls" not in job.config["solver"]:
        return solver
    if (calls := job.config["validation"]["max_calls"]) is not None:
        require_whole("validation.max_calls", calls)
    elif isinstance(solver, ExchangeSolver):
        return replace(solver, max_calls=None, calls_per_customer=_CALLS)
    return replace(solver, max_calls=calls or _CALLS)
