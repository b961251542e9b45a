"""Fitting one round's network, resumably."""

import io
import logging
import warnings
from pathlib import Path
from typing import Any

import pytorch_lightning as lightning
import torch
from pytorch_lightning.plugins import TorchCheckpointIO
from pytorch_lightning.plugins.environments import LightningEnvironment

from routefold.errors import InputError
from routefold.learning.graphs import GraphData
from routefold.learning.module import ScorerModule
from routefold.learning.network import torch_threads
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
_CHECKPOINTS_A_FIT = 30


def fit(module: ScorerModule, data: GraphData, checkpoint: Path) -> None:
    """Goes on from `checkpoint` if it exists. Afterwards the module's network has its best epoch's weights."""
    for name in ("pytorch_lightning", "lightning_fabric"):
        logging.getLogger(name).setLevel(logging.ERROR)
    with warnings.catch_warnings(), torch_threads(module.settings.threads):
        warnings.filterwarnings("ignore", module=r"pytorch_lightning|lightning_fabric")
        trainer = lightning.Trainer(
            accelerator="auto",
            devices=1,
            max_epochs=module.settings.epochs,
            gradient_clip_val=1.0 if module.settings.decay else None,
            logger=False,
            enable_progress_bar=False,
            enable_model_summary=False,
            num_sanity_val_steps=0,
            callbacks=[_Saver(checkpoint, module.settings.epochs)],
            # A job under Slurm is still one process here, whatever the environment suggests.
            plugins=[_SafeCheckpoints(), LightningEnvironment()],
        )
        try:
            trainer.fit(module, datamodule=data, ckpt_path=checkpoint if checkpoint.exists() else None)
        except SystemExit:  # how Lightning passes on Ctrl-C and SIGTERM
            raise KeyboardInterrupt from None
    if "weights" not in module.best:
        raise InputError("training diverged; lower training.learning_rate")
    module.network.cpu().load_state_dict(module.best["weights"])


class _Saver(lightning.callbacks.Checkpoint):
    """Lightning calls a `Checkpoint` after the module has closed its epoch."""

    def __init__(self, path: Path, epochs: int) -> None:
        self.path, self.epochs = path, epochs

    def on_train_epoch_end(self, trainer: lightning.Trainer, module: lightning.LightningModule) -> None:
        if (self.epochs - trainer.current_epoch - 1) % max(1, self.epochs // _CHECKPOINTS_A_FIT) == 0:
            trainer.save_checkpoint(self.path, weights_only=False)


class _SafeCheckpoints(TorchCheckpointIO):
    """Written whole or not at all, and loaded without running code."""

    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        content = io.BytesIO()
        torch.save({**checkpoint, "format_version": FORMAT_VERSION}, content)
        write_atomically(Path(path), content.getvalue())

    def load_checkpoint(self, path: Any, *options: Any, **more_options: Any) -> dict[str, Any]:
        try:
            checkpoint = dict(torch.load(path, map_location="cpu", weights_only=True))
        except Exception:  # torch raises many kinds, some with advice to load unsafely
            raise InputError(f"{path}: is not a routefold checkpoint; delete it to fit that round again") from None
        require_version(path, checkpoint.get("format_version"), FORMAT_VERSION)
        return checkpoint
