"""Lightning's checkpoints. They are written atomically, and loaded without running any code."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import torch

from routefold.errors import InputError
from routefold.storage import require_version, write_atomically

# Version 3 has the tensors of version 4 of the weights. Version 2 also records no features. Version 1 also lacks
# `about`, `finished`, `logged` and the scheduler's state.
FORMAT_VERSION = 4


def write_checkpoint(path: Path, checkpoint: dict[str, Any]) -> None:
    content = io.BytesIO()
    torch.save({**checkpoint, "format_version": FORMAT_VERSION}, content)
    write_atomically(path, content.getvalue())


def read_checkpoint(path: Path, advice: str = "delete it to fit that round again") -> dict[str, Any]:
    try:
        checkpoint = dict(torch.load(path, map_location="cpu", weights_only=True))
        version = checkpoint["format_version"]
    except Exception:  # torch raises many kinds, some with advice to load unsafely
        raise InputError(f"{path}: is corrupt, or not a routefold checkpoint; {advice}") from None
    if version not in (1, 2, 3):
        require_version(path, version, FORMAT_VERSION)
    return checkpoint


def network_of(path: Path) -> tuple[dict[str, Any] | None, dict[str, np.ndarray]]:
    """Read a checkpoint's description of its network, and the network's tensors.

    A round's own checkpoint gives the weights of the round's best epoch. A checkpoint that a callback saved gives the
    weights at the moment of saving.
    """
    checkpoint = read_checkpoint(path, "scorer.weights takes a scorer.safetensors or a .ckpt from training")
    of_all = checkpoint["state_dict"]  # an algorithm may have parameters of its own
    state = {key.removeprefix("network."): tensor for key, tensor in of_all.items() if key.startswith("network.")}
    if checkpoint.get("resumes_round", True):
        state = checkpoint["best"].get("weights", state)
    arrays = {key: (each.float() if each.is_floating_point() else each).numpy() for key, each in state.items()}
    return checkpoint.get("about"), arrays
