"""The callbacks that every fit has."""

import logging
import os
import signal
import time
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytorch_lightning as lightning
import torch

from routefold.learning.fitting.loggers import Entry, TrackerLogger
from routefold.runs.progress import progress_bar
from routefold.runs.tasks.signals import ignore_requeue_warnings, under_submitit

_CHECKPOINTS_A_FIT = 30  # about how many checkpoints a fit writes, evenly spread over its epochs


def quieten_lightning() -> None:
    """Silence Lightning's notices and tips. They concern settings that we chose, and would repeat in every round."""
    for name in ("pytorch_lightning", "lightning_fabric"):
        logging.getLogger(name).setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", module=r"pytorch_lightning|lightning_fabric")


class LeaveSignals(lightning.Callback):
    """Keeps Lightning from ending a fit on SIGTERM if the process has its own handler, as submitit's jobs do."""

    def __init__(self) -> None:
        self._job, self._is_handled = os.getpid(), signal.getsignal(signal.SIGTERM) not in (None, signal.SIG_DFL)

    def setup(self, trainer: lightning.Trainer, module: Any, stage: str) -> None:
        if self._is_handled:
            trainer._signal_connector.register_signal_handlers = lambda: None  # type: ignore[method-assign]
        if under_submitit() and os.getpid() != self._job:
            ignore_requeue_warnings()


class Deadline(lightning.Callback):
    """Ends the fit after the step in which `training.max_minutes` are over."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline

    def on_train_batch_end(self, trainer: lightning.Trainer, *step: Any) -> None:
        trainer.should_stop |= trainer.strategy.reduce_boolean_decision(time.time() > self.deadline, all=False)


class RoundState(lightning.Callback):
    """Writes the round's checkpoint. A fit that runs in other processes also returns its result through that file."""

    def __init__(self, path: Path, logger: TrackerLogger, threads: int) -> None:
        self.path, self.logger, self.threads = path, logger, threads
        self._adding: dict[str, Any] = {}

    def setup(self, trainer: lightning.Trainer, module: Any, stage: str) -> None:
        quieten_lightning()
        torch.set_num_threads(self.threads)

    def on_train_end(self, trainer: lightning.Trainer, module: Any) -> None:
        module.judge_the_best()
        self.save(trainer, self.logger.entries, finished=True)

    def save(self, trainer: lightning.Trainer, logged: list[Entry], finished: bool) -> None:
        self._adding = {"resumes_round": True, "finished": finished, "logged": logged}
        try:
            trainer.save_checkpoint(self.path, weights_only=False)
        finally:
            self._adding = {}

    def on_save_checkpoint(self, trainer: lightning.Trainer, module: Any, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(self._adding)


class PeriodicSave(lightning.callbacks.Checkpoint):
    """Saves the round's checkpoint every few epochs.

    It is a `Checkpoint` because Lightning calls those after the module has finished its epoch. That epoch is not yet
    logged then, so its entry is added here.
    """

    def __init__(self, state: RoundState) -> None:
        self.state = state

    def on_train_epoch_end(self, trainer: lightning.Trainer, module: Any) -> None:
        epochs = trainer.max_epochs or -1
        left = epochs - trainer.current_epoch - 1
        is_last = left == 0 or trainer.should_stop or trainer.global_step == trainer.max_steps
        if not is_last and left % max(1, epochs // _CHECKPOINTS_A_FIT) == 0:
            entry = epoch_entry(trainer.global_step - 1, module.round_number, module.history[-1])
            self.state.save(trainer, [*self.state.logger.entries, entry], finished=False)


class Progress(lightning.Callback):
    def __init__(self) -> None:
        self._open = ExitStack()
        self._show: Any = None

    def on_train_start(self, trainer: lightning.Trainer, module: Any) -> None:
        if trainer.is_global_zero and trainer.progress_bar_callback is None:
            title = f"round {module.round_number}: fitting"
            self._show = self._open.enter_context(progress_bar(title, max(1, trainer.max_epochs or 1)))

    def on_train_epoch_start(self, trainer: lightning.Trainer, module: Any) -> None:
        if self._show and module.history:
            last = module.history[-1]
            losses = (f"{name} {last[name]:.4f}" for name in ("train_loss", "val_loss") if name in last)
            done = trainer.current_epoch if (trainer.max_epochs or -1) > 0 else 0
            self._show(done, f"epoch {last['epoch']}, {', '.join(losses)}")

    def teardown(self, trainer: lightning.Trainer, module: Any, stage: str) -> None:
        self._open.close()

    def on_exception(self, trainer: lightning.Trainer, module: Any, exception: BaseException) -> None:
        self._open.close()


def epoch_entry(step: int, round_number: int, figures: dict[str, Any]) -> Entry:
    return step, {"round": round_number, **{name: value for name, value in figures.items() if value is not None}}
