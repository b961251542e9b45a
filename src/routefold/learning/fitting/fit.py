"""Fitting one round's network, resumably, with the user's trainer, optimiser, scheduler and callbacks."""

import copy
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pytorch_lightning as lightning
import torch
from pytorch_lightning.accelerators import MPSAccelerator
from pytorch_lightning.plugins import TorchCheckpointIO
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.strategies import DDPStrategy
from pytorch_lightning.utilities.exceptions import MisconfigurationException, SIGTERMException

from routefold.errors import InputError
from routefold.learning.fitting.callbacks import (
    Deadline,
    LeaveSignals,
    PeriodicSave,
    Progress,
    RoundState,
    epoch_entry,
    quieten_lightning,
)
from routefold.learning.fitting.loggers import TrackerLogger
from routefold.learning.fitting.losses import BinaryCrossEntropy, Loss, require_loss
from routefold.learning.fitting.module import METRICS, ScorerModule, steps_by_batch
from routefold.learning.networks.checkpoints import read_checkpoint, write_checkpoint
from routefold.learning.networks.network import Network, torch_threads
from routefold.learning.oracles.oracle import Figures
from routefold.runs.tracking import Tracker

# Lightning's own `ddp` would run the whole command again in each process, labelling included. These methods do not.
_START_METHODS = {"auto": "spawn", "ddp": "spawn", "ddp_spawn": "spawn", "ddp_fork": "fork", "ddp_notebook": "fork"}
_REFUSALS = (MisconfigurationException, ValueError, TypeError, RuntimeError, ImportError, AssertionError)


class Fitted(NamedTuple):
    network: Network  # with the weights of its best epoch
    figures: Figures  # the figures of that epoch
    history: list[Figures]
    steps: int


@dataclass(frozen=True)
class Fitting:
    """The settings of a fit, from which each round makes a new trainer, optimiser and scheduler."""

    trainer: partial[lightning.Trainer]
    optimizer: Callable[..., torch.optim.Optimizer]
    lr_scheduler: Callable[..., Any]
    callbacks: Sequence[lightning.Callback] = ()
    threads: int = 1
    loss: Loss = field(default_factory=BinaryCrossEntropy)

    def check(self) -> None:
        """Build each part once, so that a bad setting is refused before any time is spent on labelling."""
        for group in ("trainer", "optimizer", "lr_scheduler"):
            if not callable(getattr(self, group)):
                raise InputError(f"{group} needs a _target_ and `_partial_: true`, since each round makes its own")
        if "logger" in self.trainer.keywords:
            raise InputError("trainer.logger would have no effect: choose loggers, Lightning's too, with logger=")
        if self.trainer.keywords.get("num_nodes", 1) != 1:
            raise InputError("trainer.num_nodes must be 1: a fit runs on one machine, and labelling on many")
        require_loss(self.loss)
        self._check_callbacks()
        with self._isolated():
            with _refusing("optimizer"):
                optimizer = self.optimizer([torch.nn.Parameter(torch.zeros(1, 1))])
            with _refusing("lr_scheduler"):
                self.lr_scheduler(optimizer, **{"total_steps": 100} if steps_by_batch(self.lr_scheduler) else {})
            with _refusing("trainer"):
                self._new_trainer(Path("round.ckpt"), TrackerLogger(Tracker()))

    def fit(
        self,
        module: ScorerModule,
        data: lightning.LightningDataModule,
        checkpoint: Path,
        logger: TrackerLogger,
        deadline: float | None = None,
    ) -> Fitted:
        """Fit the module, resuming from `checkpoint` if that exists, and return the network of its best epoch."""
        with self._isolated():
            trainer = self._new_trainer(checkpoint, logger, deadline)
            saved = _read(checkpoint, module.round_number, trainer)
            if not (saved and saved["finished"]):
                logger.catch_up(saved["logged"] if saved else [])
                _run(trainer, module, data, checkpoint if saved else None, logger)
                saved = _read(checkpoint, module.round_number, trainer)
        if not saved or not saved["history"]:
            raise InputError("the trainer's limits leave no epoch to train")
        logger.catch_up(saved["logged"])
        if "weights" not in saved["best"]:
            raise InputError("training diverged; lower training.learning_rate")
        network = module.network.cpu().float()
        network.load_state_dict(saved["best"]["weights"])
        return Fitted(network, saved["best"]["figures"], saved["history"], saved["global_step"])

    def _check_callbacks(self) -> None:
        for callback in self.callbacks:
            if not isinstance(callback, lightning.Callback):
                raise InputError(f"callbacks: {callback!r:.60} is no Lightning callback; each needs a _target_")
        if all(map(_is_lightnings, self.callbacks)):  # others may log metrics of their own
            for callback in self.callbacks:
                if (monitor := getattr(callback, "monitor", None)) not in (None, "step", "epoch", *METRICS):
                    raise InputError(f"callbacks: monitor={monitor} is not logged; choose from {', '.join(METRICS)}")

    def _new_trainer(self, checkpoint: Path, logger: TrackerLogger, deadline: float | None = None) -> lightning.Trainer:
        given, state = self.trainer.keywords, RoundState(checkpoint, logger, self.threads)
        # Lightning's callbacks remember a best score or a folder, so each round gets fresh copies of them.
        theirs = [copy.deepcopy(each) if _is_lightnings(each) else each for each in self.callbacks]
        periodic = [PeriodicSave(state)] if given.get("enable_checkpointing") is not False else []
        arguments = {"default_root_dir": checkpoint.with_suffix(""), "use_distributed_sampler": False}
        arguments |= copy.deepcopy(given)
        if given.get("accelerator", "auto") == "auto" and _has_processes(given) and MPSAccelerator.is_available():
            arguments["accelerator"] = "cpu"  # Lightning would choose Apple's GPU, which serves only one process
        ours = [LeaveSignals(), Progress(), *([Deadline(deadline)] if deadline else []), state, *periodic]
        arguments["callbacks"] = [*theirs, *_listed(arguments.get("callbacks")), *ours]
        # A job under Slurm is still one process here, whatever the environment suggests.
        arguments["plugins"] = [*_listed(arguments.get("plugins")), _SafeCheckpoints(), LightningEnvironment()]
        trainer = self.trainer(**arguments, logger=logger)
        strategy = given.get("strategy", "auto")
        if trainer.strategy.launcher is not None and isinstance(strategy, str) and strategy in _START_METHODS:
            # A stopping head has no labels in some batches, so DDP must allow unused parameters.
            ddp = DDPStrategy(start_method=_START_METHODS[strategy], find_unused_parameters=True)  # type: ignore[arg-type]
            trainer = self.trainer(**arguments | {"strategy": ddp}, logger=logger)
        if "Subprocess" in type(trainer.strategy.launcher).__name__:
            raise InputError(f"trainer.strategy={strategy} would run the oracle in every process; use ddp or ddp_fork")
        if isinstance(given.get("profiler"), str):
            trainer.profiler.dirpath, trainer.profiler.filename = checkpoint.parent, f"profile-{checkpoint.stem}"  # type: ignore[attr-defined]
        return trainer

    @contextmanager
    def _isolated(self) -> Iterator[None]:
        """Restore the process-wide settings that a trainer changes, so that a sweep's next job starts clean."""
        environment, benchmark = dict(os.environ), torch.backends.cudnn.benchmark
        deterministic = torch.are_deterministic_algorithms_enabled()
        warn_only = torch.is_deterministic_algorithms_warn_only_enabled()
        with warnings.catch_warnings(), torch_threads(self.threads):
            quieten_lightning()
            os.environ["MASTER_ADDR"] = "127.0.0.1"
            os.environ.setdefault("GLOO_SOCKET_IFNAME", "lo0" if sys.platform == "darwin" else "lo")
            try:
                yield
            finally:
                if torch.are_deterministic_algorithms_enabled() != deterministic:
                    torch.use_deterministic_algorithms(deterministic, warn_only=warn_only)
                torch.backends.cudnn.benchmark = benchmark
                for name in os.environ.keys() - environment.keys():
                    del os.environ[name]
                os.environ.update(environment)


def _run(
    trainer: lightning.Trainer,
    module: ScorerModule,
    data: lightning.LightningDataModule,
    checkpoint: Path | None,
    logger: TrackerLogger,
) -> None:
    tracker = logger.tracker
    if trainer.strategy.launcher is not None:  # only the job's own process may touch the tracker's files
        logger.tracker = Tracker()
    try:
        trainer.fit(module, datamodule=data, ckpt_path=checkpoint)
    except SystemExit as end:
        if isinstance(end, SIGTERMException) or isinstance(end.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None  # that is how Lightning passes on SIGTERM and Ctrl-C
        if trainer.strategy.launcher is not None:
            trainer.strategy.launcher.kill(getattr(signal, "SIGKILL", signal.SIGTERM))
        raise  # submitit's exit code asks for the job to be requeued
    except MisconfigurationException as error:
        raise InputError(f"trainer: {error}") from None
    except RuntimeError as error:
        if "Early stopping conditioned on metric" not in str(error):
            raise
        raise InputError(f"callbacks: {error}") from None
    finally:
        logger.tracker = tracker


def _read(path: Path, round_number: int, trainer: lightning.Trainer) -> dict[str, Any] | None:
    if not path.exists():
        return None
    saved = read_checkpoint(path)
    if saved["format_version"] == 1:
        epochs, steps = len(saved["history"]), saved["global_step"]
        saved["finished"] = epochs == trainer.max_epochs
        saved["logged"] = [
            epoch_entry(steps * (figures["epoch"] + 1) // epochs - 1, round_number, figures)
            for figures in saved["history"]
        ]
    return saved


@contextmanager
def _refusing(group: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _REFUSALS as error:
        raise InputError(f"{group}: {error}") from None


def _has_processes(trainer: dict[str, Any]) -> bool:
    """Whether these arguments of a trainer make it start further processes."""
    devices = trainer.get("devices")
    return "ddp" in str(trainer.get("strategy")).lower() or (isinstance(devices, int) and devices > 1)


def _is_lightnings(callback: object) -> bool:
    stateful = lightning.callbacks.EarlyStopping, lightning.callbacks.ModelCheckpoint
    return isinstance(callback, stateful) or type(callback).__module__.startswith("pytorch_lightning.")


def _listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


class _SafeCheckpoints(TorchCheckpointIO):
    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        write_checkpoint(Path(path), checkpoint)

    def load_checkpoint(self, path: Any, *options: Any, **more_options: Any) -> dict[str, Any]:
        return read_checkpoint(Path(path))
