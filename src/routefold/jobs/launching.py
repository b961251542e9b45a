"""The one way from arguments to finished jobs, for the commands and for Python."""

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra._internal.utils import get_args_parser
from hydra.core.utils import JobStatus, configure_log, run_job
from hydra.errors import ConfigCompositionException
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from routefold.config.composing import SHIPPED, Configs
from routefold.config.objects import Given
from routefold.config.overrides import for_hydra
from routefold.config.teachers import teachers
from routefold.errors import InputError
from routefold.jobs.resolving import Request
from routefold.jobs.running import JobEnd, SingleTask, output_folder
from routefold.runs.sweep_record import Sweep


@dataclass(frozen=True)
class Launched:
    code: int
    folder: Path
    ends: list[JobEnd] = field(default_factory=list)  # of the jobs that ran
    sweep: Sweep | None = None


def parse(command: str, arguments: list[str]) -> Namespace:
    parser = get_args_parser()
    parser.prog = f"routefold {command}"
    flags = parser.parse_args(for_hydra(command, arguments))
    if flags.resolve and not (flags.cfg or flags.help):
        raise InputError("--resolve goes with --cfg or --help")
    if command == "train":
        flags.overrides[:0] = teachers(configs_of(command, flags), flags.overrides)
    return flags


def only_informs(flags: Namespace) -> bool:
    return any((flags.help, flags.hydra_help, flags.cfg, flags.info, flags.shell_completion))


def launch(command: str, flags: Namespace, objects: dict[str, Given] | None = None) -> Launched:
    """`objects`, even if there are none, marks a call from Python."""
    configs = configs_of(command, flags)
    request = Request(configs, objects or {}, from_python=objects is not None)
    overrides = list(flags.overrides)
    if request.from_python:
        overrides.append("hydra.hydra_logging.root=null")  # the caller's logging stays as it is
    if flags.multirun or (composed := _single(configs, overrides)) is None:
        from routefold.jobs.sweeping import run_sweep

        return Launched(*run_sweep(request, overrides))
    return _run_single(request, composed)


def configs_of(command: str, flags: Namespace) -> Configs:
    path = flags.config_path and (flags.config_path if "://" in flags.config_path else _url(flags.config_path))
    folder = Path(flags.config_dir).absolute() if flags.config_dir else None
    return Configs(flags.config_name or command, path or SHIPPED, folder)


def _url(folder: str) -> str:
    return f"file://{Path(folder).absolute()}"


def _single(configs: Configs, overrides: list[str]) -> DictConfig | None:
    """None if the config asks for a sweep by itself, as a study does."""
    try:
        composed = configs.compose(overrides)
    except ConfigCompositionException:
        if configs.compose_what_fits(overrides, RunMode.MULTIRUN)[0].hydra.mode == RunMode.MULTIRUN:
            return None
        raise
    return None if composed.hydra.mode == RunMode.MULTIRUN else composed


def _run_single(request: Request, composed: DictConfig) -> Launched:
    composed.hydra.mode = RunMode.RUN
    configure_log(composed.hydra.hydra_logging, composed.hydra.verbose)
    callbacks, name = Callbacks(composed), request.configs.name
    callbacks.on_run_start(config=composed, config_name=name)
    context = HydraContext(config_loader=request.configs.loader(), callbacks=callbacks)
    returned: Any = run_job(SingleTask(request), composed, "hydra.run.dir", None, context)
    callbacks.on_run_end(config=composed, config_name=name, job_return=returned)
    if returned.status is JobStatus.FAILED:
        raise returned._return_value  # the property would print a line of Hydra's own first
    return Launched(returned.return_value.code, output_folder(composed.hydra), [returned.return_value])
