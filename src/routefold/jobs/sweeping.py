"""Sweeps and searches: Hydra's sweeper and launcher, with a plan and a record between the two."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus, configure_log
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf

from routefold.config.keys import covering
from routefold.config.overrides import key_of
from routefold.errors import InputError
from routefold.former.configs import OPTIONS
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.jobs.context.metrics import metric_names, require_metric
from routefold.jobs.launchers import launch_all
from routefold.jobs.planning import PlannedJob, Planner, require_effect, unread_by_all
from routefold.jobs.resolving import Request
from routefold.jobs.running import JobEnd, SweepTask
from routefold.jobs.sweep_gaps import add_found_gaps
from routefold.jobs.sweep_table import print_sweep
from routefold.runs import sweep_record
from routefold.runs.folder import is_incidental, require_resumable
from routefold.runs.naming import checked_labels
from routefold.runs.sweep_record import Sweep, SweepJob
from routefold.storage import remove_partials

_CODES = {"done": exits.DONE, "duplicate": exits.DONE, "refused": exits.BAD_INPUT}
_HIGHER_IS_BETTER = ("auc", "recall", "feasible", "win_rate")


def run_sweep(request: Request, overrides: list[str]) -> tuple[int, Path, list[JobEnd], Sweep]:
    """The exit code, the sweep's folder, the ends of the jobs that ran, and the record."""
    master, _ = request.configs.compose_what_fits(overrides, RunMode.MULTIRUN)
    master.hydra.mode = RunMode.MULTIRUN
    arguments = [override for override in overrides if not key_of(override).startswith(("hydra.", "hydra/"))]
    master.hydra.overrides.task = arguments
    settings = master.hydra.sweeper
    is_grid = settings["_target_"].endswith("BasicSweeper")
    if settings.get("max_failure_rate") == 0 and "hydra.sweeper.max_failure_rate" not in map(key_of, overrides):
        settings.max_failure_rate = 1.0  # a failed trial does not end a search
    configure_log(master.hydra.hydra_logging, master.hydra.verbose)
    callbacks, task = Callbacks(master), SweepTask(request)
    callbacks.on_multirun_start(config=master, config_name=request.configs.name)
    context = HydraContext(config_loader=request.configs.loader(), callbacks=callbacks)
    sweeper: Any = Plugins.instance().instantiate_sweeper(config=master, hydra_context=context, task_function=task)
    inner = getattr(sweeper, "sweeper", sweeper)  # plug-ins keep their implementation there
    dispatcher = (Grid if is_grid else TrialSearch)(Planner(request, master, arguments), inner.launcher, task)
    dispatcher.run(sweeper, inner, arguments)
    callbacks.on_multirun_end(config=master, config_name=request.configs.name)
    add_found_gaps(dispatcher.folder, dispatcher.jobs)
    record = dispatcher.record()
    labels = next((job.config.get("arm_labels") for job in dispatcher.jobs), None)
    print_sweep(record, dispatcher.folder, master.get("optimized_metric"), checked_labels(labels))
    codes = [_CODES.get(job.status, exits.FAILED) for job in record.jobs]
    succeeded = not is_grid and any(job.value is not None for job in record.jobs)
    code = exits.DONE if succeeded else max(*codes, exits.DONE if is_grid else exits.FAILED)
    return code, dispatcher.folder, dispatcher.ends, record


class _Dispatcher:
    """Takes the launcher's place in a sweeper, and hands the real one only the jobs that are worth running."""

    def __init__(self, planner: Planner, launcher: Any, task: SweepTask) -> None:
        self.planner, self.launcher, self.task, self.folder = planner, launcher, task, planner.folder
        self.ends: list[JobEnd] = []
        self.jobs: list[Job] = []  # those that were launched

    def record(self) -> Sweep:
        with sweep_record.editing(self.folder) as sweep:
            return sweep

    def _new_record(self, plans: Sequence[PlannedJob]) -> Sweep:
        notes = require_effect(plans)
        for job in (plan.job for plan in plans if plan.job):
            require_metric(job.config)
        varied = [key for key in plans[0].place.varied if not covering(key, notes)]
        return Sweep(self.planner.master.command, varied, notes, fixed=self.planner.fixed)

    def _launch(self, plans: Sequence[PlannedJob]) -> None:
        self.task.places.update({plan.folder: plan.place for plan in plans})
        self.jobs += [plan.job for plan in plans if plan.job]
        self.ends += launch_all(self.launcher, plans)


class Grid(_Dispatcher):
    """Every job is known beforehand, so a fault of the whole sweep stops it before anything is written."""

    def run(self, sweeper: Any, inner: Any, arguments: list[str]) -> None:
        self._batch_size, inner.max_batch_size = inner.max_batch_size, None
        inner.launcher, inner.validate_batch_is_legal = self, lambda batch: None  # planning composes every job
        saved = self.folder / "multirun.yaml"  # Hydra writes it before the sweep can be refused
        before = saved.read_bytes() if saved.exists() else None
        try:
            sweeper.sweep(arguments=arguments)
        finally:
            if not self.task.places and before is not None:
                saved.write_bytes(before)
            elif not self.task.places:
                with suppress(OSError):
                    saved.unlink()
                    self.folder.rmdir()

    def launch(self, batch: Sequence[Sequence[str]], initial_job_idx: int) -> list[JobReturn]:
        plans = [self.planner.plan(overrides, number) for number, overrides in enumerate(batch)]
        sweep, first, folders = self._new_record(plans), dict[Any, str](), set()
        for plan in plans:
            if plan.job is None:
                continue
            if (twin := first.get(plan.entry.fingerprint)) is not None:
                plan.entry.status, plan.entry.same_as = "duplicate", twin
                continue
            if plan.folder in folders:
                raise InputError(f"hydra.sweep.subdir gives two different jobs the folder {plan.folder}")
            require_resumable(plan.folder, plan.job.description, plan.job.config_without)
            first[plan.entry.fingerprint] = plan.entry.folder
            folders.add(plan.folder)
        sweep.jobs = [plan.entry for plan in plans]
        checked_labels(next(plan.job for plan in plans if plan.job).config.get("arm_labels"), sweep.settings)
        sweep_record.write_sweep(self.folder, sweep)
        remove_partials(self.folder)
        pending = [plan for plan in plans if plan.entry.status == "pending"]
        for at in range(0, len(pending), size := max(self._batch_size or 0, 0) or len(pending)):
            self._launch(pending[at : at + size])
        return []


class TrialFailed(Exception):
    """What a sweeper meets in place of a trial's value."""


class _Trial(JobReturn):
    @property  # type: ignore[misc]
    def return_value(self) -> Any:
        entry: SweepJob = self._return_value
        if entry.value is None:
            raise TrialFailed(f"trial {entry.folder}: {entry.message or 'optimized_metric has no value'}")
        return entry.value


class TrialSearch(_Dispatcher):
    """Trials come a few at a time. One that equals an earlier trial gets that one's value."""

    def run(self, sweeper: Any, inner: Any, arguments: list[str]) -> None:
        _require_working_storage(self.planner.master)
        inner.launcher, self._started, self._tried = self, False, set[str]()
        try:
            sweeper.sweep(arguments=arguments)
        except TrialFailed as error:
            print(f"error: the search stopped at hydra.sweeper.max_failure_rate: {error}", file=sys.stderr)
        except ValueError as error:  # Optuna's, when it is asked for the best of no trials
            if (
                isinstance(error, InputError)
                or not self._started
                or any(j.value is not None for j in self.record().jobs if j.folder in self._tried)
            ):
                raise

    def launch(self, batch: Sequence[Sequence[str]], initial_job_idx: int) -> list[JobReturn]:
        if not self._started:
            self._start(batch[0])
        names, pending = list[str](), list[PlannedJob]()
        with sweep_record.editing(self.folder) as sweep:
            for overrides in batch:
                plan = self.planner.plan(overrides, len(sweep.jobs))
                mark = plan.entry.fingerprint
                self._renew_fingerprints(sweep, overrides, plan.entry)
                same = (j for j in sweep.jobs if j.fingerprint == mark and (mark or j.values == plan.entry.values))
                if (twin := next(same, None)) is None:
                    sweep.jobs.append(plan.entry)
                    pending += [plan] if plan.job else []
                elif twin.folder not in self._tried:  # of an earlier call; it resumes from its folder
                    pending.append(self.planner.plan(overrides, sweep.jobs.index(twin)))
                    twin.status, twin.message, twin.value = "pending", None, None
                elif len(sweep.jobs) <= initial_job_idx + len(names):
                    plan.entry.status, plan.entry.same_as = "duplicate", twin.folder
                    sweep.jobs.append(plan.entry)
                names.append((twin or plan.entry).folder)
                self._tried.add(names[-1])
        if pending:
            self._launch(pending)
        sweep = self.record()
        return [_Trial(status=JobStatus.COMPLETED, _return_value=sweep.job(name)) for name in names]

    def _renew_fingerprints(self, sweep: Sweep, overrides: Sequence[str], entry: SweepJob) -> None:
        """A release that adds a key or moves a class changes them. A stored trial that resumes as this one is it."""
        for number, job in enumerate(sweep.jobs):
            stale = job.fingerprint
            if job.values != entry.values or job.status == "duplicate" or stale in (None, entry.fingerprint):
                continue
            if (again := self.planner.plan(overrides, number)).job is None:
                continue
            with suppress(InputError):  # it is another run
                require_resumable(again.folder, again.job.description, again.job.config_without)
                for each in (each for each in sweep.jobs if each.fingerprint == stale):
                    each.fingerprint = entry.fingerprint

    def _start(self, overrides: Sequence[str]) -> None:
        plans = [self.planner.plan(overrides, 0)]
        if plans[0].job is None or unread_by_all(plans):
            plans += self.planner.alternatives(overrides)
        sweep, job = self._new_record(plans), next(plan.job for plan in plans if plan.job)
        if (metric := job.config.get("optimized_metric")) in (None, []):
            raise InputError(f"a search needs optimized_metric, and this routefold {sweep.command} has none")
        sweep.search = {"metric": metric, "direction": _direction(self.planner.master)}
        _require_searchable(job.config, sweep.search["direction"], sweep.varied)
        if sweep.search["direction"] == "minimize" and any(word in str(metric) for word in _HIGHER_IS_BETTER):
            print(f"warning: this search minimises {metric}; add hydra.sweeper.direction=maximize?", file=sys.stderr)
        if job.config.get("dataset", {}).get("split") in ("test", "all"):
            print("warning: this search selects on test instances; add dataset.split=train", file=sys.stderr)
        if (before := sweep_record.read_sweep(self.folder)) is not None:
            if _identity(before) != _identity(sweep):
                raise InputError(f"{self.folder} holds another sweep or search; choose another out=")
            sweep.jobs = before.jobs
        sweep_record.write_sweep(self.folder, sweep)
        remove_partials(self.folder)
        self._started = True


def _require_searchable(config: dict[str, Any], direction: str | list[str], varied: list[str]) -> None:
    """What would leave every trial without a value."""
    names = metric_names(config)
    if names and len(names) != (len(direction) if isinstance(direction, list) else 1):
        raise InputError(f"hydra.sweeper.direction must list one direction for each of {', '.join(names)}")
    spoilers: dict[str, dict[str, Any]] = {
        "gap": {"reference": False, "objective": "vehicles"},
        "best_known_gap": {"objective": "vehicles"},
        "extra_vehicles": {"objective": "distance"},
    }
    for name in names:
        for key, value in spoilers.get(name, {}).items():
            if key not in varied and config[key] == value:
                raise InputError(
                    f"optimized_metric={name} has no value with {key}={str(value).lower()}; choose another"
                )


def _require_working_storage(master: DictConfig) -> None:
    """Optuna 2, which the sweeper needs, fails on a bare assertion there."""
    if not isinstance(master.hydra.sweeper.get("storage"), str):
        return
    if metadata.version("optuna").startswith("2.") and not metadata.version("sqlalchemy").startswith("1."):
        raise InputError(
            "hydra.sweeper.storage needs `pip install 'sqlalchemy<2'` with this Optuna. A search resumes without it: "
            "give hydra.sweeper.sampler.seed and the same out="
        )


def _direction(master: DictConfig) -> str | list[str]:
    direction = master.hydra.sweeper.get("direction", "minimize")
    if OmegaConf.is_list(direction):
        return [getattr(each, "name", each) for each in direction]
    return getattr(direction, "name", direction)


def _identity(sweep: Sweep) -> tuple[Any, ...]:
    fixed = [f"{key}={value}" for key, value in sweep.fixed.items() if not (is_incidental(key) or key in sweep.notes)]
    return sweep.command, sweep.search, sweep.varied, {OPTIONS.get(override, override) for override in fixed}
