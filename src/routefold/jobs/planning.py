"""What each job of a sweep comes to, worked out before it is launched."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf

from routefold.config import composing
from routefold.config.keys import Severity, Unread, covering
from routefold.config.overrides import key_of, literal
from routefold.config.shorthands import OBJECT, spelt_out
from routefold.errors import InputError
from routefold.jobs.context.job import Job
from routefold.jobs.resolving import Place, Request, refuse_or_warn, resolve
from routefold.runs.sweep_record import SweepJob


@dataclass
class PlannedJob:
    overrides: list[str]  # to launch it with
    folder: Path
    place: Place
    entry: SweepJob
    job: Job | None = None  # None if it is refused
    idle: dict[str, Unread] = field(default_factory=dict)


class Planner:
    """`master` is the config of the sweep as a whole, and `arguments` its overrides, with their several values."""

    def __init__(self, request: Request, master: DictConfig, arguments: list[str]) -> None:
        self.request, self.master = request, master
        self.folder = Path(os.path.abspath(master.hydra.sweep.dir))  # noqa: PTH100 (as Hydra does: links stay)
        params = [f"{key}={value}" for key, value in (master.hydra.sweeper.get("params") or {}).items()]
        parsed = OverridesParser.create(request.configs.loader()).parse_overrides([*params, *arguments])
        last = {key_of(override.input_line or ""): override for override in parsed}
        self.fixed = {
            key: str(each.input_line).partition("=")[2] for key, each in last.items() if not each.is_sweep_override()
        }
        self._choices = [each for each in last.values() if each.is_choice_sweep()]

    def plan(self, overrides: Sequence[str], number: int, strays: dict[str, str] | None = None) -> PlannedJob:
        """The job goes without the overrides that it has no key for. Other faults of composition are raised."""
        asked = {key_of(override): override.partition("=")[2] for override in overrides}
        kept = [override for override in overrides if key_of(override) not in (strays or {})]
        of_hydra: Any = OmegaConf.to_container(self.master.hydra.overrides.hydra)
        composed, lacking = self.request.configs.compose_what_fits([*of_hydra, *kept])
        OmegaConf.copy_cache(self.master, composed)
        with composing.current(composed, number):
            folder = Path(os.path.normpath(self.folder / str(composed.hydra.sweep.subdir)))
        if self.folder not in folder.parents:
            raise InputError(f"hydra.sweep.subdir must name a folder inside {self.folder}, not {folder}")
        name, varied = folder.relative_to(self.folder).as_posix(), [key for key in asked if key not in self.fixed]
        plan = PlannedJob(
            spelt_out(override for override in kept if key_of(override) not in lacking),
            folder,
            Place(self.folder, number, varied, lacking | (strays or {})),
            SweepJob(name, {key: asked[key].strip("'").removeprefix(OBJECT) for key in varied}),
        )
        plan.overrides += [f"hydra.sweep.dir={literal(str(self.folder))}", f"hydra.sweep.subdir={literal(name)}"]
        try:
            plan.job, plan.idle = resolve(composed, self.request, folder, plan.place)
        except InputError as error:
            plan.entry.status, plan.entry.message = "refused", str(error)
            return plan
        # An added key that its object does not take would stop the job. Other idle keys do no harm where they are.
        added = [key_of(override) for override in kept if override.startswith("+")]
        if found := {key: plan.idle[key].message for key in added if "." in key and key in plan.idle}:
            return self.plan(overrides, number, found | (strays or {}))
        plan.entry.values, plan.entry.fingerprint = plan.job.varied, plan.job.description["fingerprint"]
        return plan

    def alternatives(self, overrides: Sequence[str]) -> list[PlannedJob]:
        """Jobs that differ from this one in one choice. They tell which keys a search can come to read."""
        plans = []
        for choice in self._choices:
            key = choice.get_key_element()
            for value in choice.sweep_string_iterator():
                changed = [f"{key}={value}" if key_of(each) == key_of(key) else each for each in overrides]
                plans.append(self.plan(changed, 0))
        return plans


def unread_by_all(plans: Sequence[PlannedJob]) -> dict[str, Unread]:
    idle = [plan.idle for plan in plans if plan.job]
    shared = [key for key in idle[0] if all(key in each for each in idle)] if idle else []
    return {key: max((each[key] for each in idle), key=lambda unread: unread.severity) for key in shared}


def require_effect(plans: Sequence[PlannedJob]) -> list[str]:
    """In a sweep a key is an error only if no job reads it. Returns the notes, which are allowed."""
    if not (jobs := [plan.job for plan in plans if plan.job]):
        raise InputError(plans[0].entry.message)
    unread = unread_by_all(plans)
    notes = [key for key in jobs[0].notes if all(key in job.notes for job in jobs)]
    for key in plans[0].place.varied:
        if key in unread and not covering(key, notes):
            unread[key] = Unread(f"no job of the sweep reads {key}: {unread[key].message}", Severity.ERROR)
    refuse_or_warn(unread)
    return notes
