"""Running a job, alone or in a sweep, and what it then returns."""

import math
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf, open_dict

from routefold.config.weights import unlike_solve
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.jobs.context.metrics import require_metric
from routefold.jobs.resolving import Place, Request, refuse_or_warn, resolve
from routefold.jobs.sweep_table import settings_text
from routefold.runs import sweep_record
from routefold.runs.runner import UnitsFailed

_WITH_RUN_FOLDER = ("solve", "train", "evaluate", "embed", "export", "decode", "benchmark")
_STATUS = {exits.DONE: "done", exits.FAILED: "failed", exits.BAD_INPUT: "refused"}
RESUMES = "finished units are saved, and the same command resumes it"
_SHOWN = ("feasible", "gap", "best_known_gap", "cost", "val_gap", "val_gap_low", "val_gap_high")


@dataclass
class JobEnd:
    code: int
    message: str | None = None
    value: float | list[float] | None = None  # of optimized_metric
    result: Any = None  # for a Python caller


@dataclass(frozen=True)
class SingleTask:
    """Hydra's task function for a run of one job. Errors are the caller's to explain."""

    request: Request

    def __call__(self, config: DictConfig) -> JobEnd:
        composed, folder = _with_settings(config)
        try:
            job, idle = resolve(composed, self.request, folder)
            refuse_or_warn(idle)
            end = _run(job, self.request)
        except UnitsFailed as error:
            exits.tell(exits.FAILED, str(error))
            return JobEnd(exits.FAILED, str(error), result=job.results[0] if job.results else None)
        except Exception:
            _remove_if_empty(config, folder)
            raise
        if "optimized_metric" in job.overrides:
            value = "no run of this job has that figure" if end.value is None else end.value
            print(f"{job.config['optimized_metric']}: {value}")
        return end


@dataclass(frozen=True)
class SweepTask:
    """Hydra's task function for the jobs of a sweep. Each prints and records its own end, so that the rest go on."""

    request: Request
    places: dict[Path, Place] = field(default_factory=dict)

    def __call__(self, config: DictConfig) -> JobEnd:
        composed, folder = _with_settings(config)
        place, figures = self.places[folder], {}
        name = folder.relative_to(place.sweep).as_posix()
        with sweep_record.editing(place.sweep) as sweep:
            sweep.job(name).status = "running"
            print(f"job {name}: {settings_text(sweep.job(name).values)}", file=sys.stderr)
        try:
            job, _ = resolve(composed, self.request, folder, place)
            figures = job.figures
            end = _run(job, self.request)
        except KeyboardInterrupt:
            _note(place.sweep, name, status="pending", message="interrupted")
            raise
        except Exception as error:
            if type(error).__name__ == "UncompletedJobError":  # submitit raises it inside a job that it gives up on
                _note(place.sweep, name, status="dead", message=f"{str(error).rstrip('.')}; {RESUMES}")
                return JobEnd(exits.FAILED, str(error))
            if (explained := exits.explain(error)) is None:
                traceback.print_exc()
            end = JobEnd(*explained or (exits.FAILED, f"{type(error).__name__}: {error}"))
            exits.tell(end.code, end.message)
            _remove_if_empty(config, folder)
        shown = {key: figures[key] for key in _SHOWN if figures.get(key) is not None}
        _note(place.sweep, name, status=_STATUS[end.code], message=end.message, value=end.value, figures=shown)
        return end


def _run(job: Job, request: Request) -> JobEnd:
    require_metric(job.config)
    if notice := unlike_solve(job.config["command"], job.overrides, job.choices):
        print(f"note: {notice}", file=sys.stderr)
    code = import_module(f"routefold.jobs.commands.{job.config['command']}").run(job)
    message = None if code == exits.DONE else "the plan is infeasible, or sampling stopped early"
    return JobEnd(code, message, _optimized(job), job.results[0] if request.from_python and job.results else None)


def _optimized(job: Job) -> float | list[float] | None:
    if (metric := job.config.get("optimized_metric")) is None or not job.figures:
        return None
    values: list[Any] = [job.figures.get(name) for name in (metric if isinstance(metric, list) else [metric])]
    if not all(isinstance(value, Real) and math.isfinite(value) for value in values):
        return None
    return [float(value) for value in values] if isinstance(metric, list) else float(values[0])


def _note(folder: Path, name: str, **fields: Any) -> None:
    with sweep_record.editing(folder) as sweep:
        vars(sweep.job(name)).update(fields)


def output_folder(settings: Any) -> Path:
    """Hydra stores it unescaped, so one that holds `${` must not be interpolated."""
    runtime: Any = OmegaConf.to_container(settings.runtime)
    return Path(runtime["output_dir"])


def _with_settings(config: DictConfig) -> tuple[DictConfig, Path]:
    composed = config.copy()
    with open_dict(composed):
        composed.hydra = HydraConfig.get()
    return composed, output_folder(composed.hydra)


def _remove_if_empty(config: DictConfig, folder: Path) -> None:
    """Hydra has made the folder before the job could be refused."""
    if config.command in _WITH_RUN_FOLDER:
        with suppress(OSError):
            folder.rmdir()
