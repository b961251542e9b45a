"""Networks by name, and their weights as safetensors, which load without running code."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
import torch

from routefold.errors import InputError, require_choice
from routefold.learning.network import Network
from routefold.learning.successor import SuccessorNetwork
from routefold.learning.trunks import CONVOLUTIONS, MergeNetwork
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("weights")
NETWORKS: dict[str, Any] = {
    **{trunk: partial(MergeNetwork, trunk) for trunk in CONVOLUTIONS},
    "successor": SuccessorNetwork,
}


def new_network(name: str, seed: int = 0) -> Network:
    require_choice("scorer.network", name, NETWORKS)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        return NETWORKS[name]()


def save_weights(path: Path, name: str, network: Network, config: dict[str, Any]) -> None:
    """`config` is that of the run which made the weights."""
    # One entry, since safetensors writes several in no fixed order.
    about = {"routefold": json.dumps({"format_version": FORMAT_VERSION, "network": name, "config": config})}
    write_atomically(path, safetensors.torch.save(network.state_dict(), about))


def load_weights(path: Path, name: str) -> Network:
    if not path.is_file():
        raise InputError(f"{path}: no such weights file; scorer.weights takes a scorer.safetensors from training")
    try:
        with safetensors.safe_open(path, "pt") as file:
            about = json.loads(file.metadata()["routefold"])
            version, stored_name = about["format_version"], about["network"]
            tensors = file.get_tensors()
    except (safetensors.SafetensorError, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is corrupt, or not a routefold weights file ({error})") from None
    require_version(path, version, FORMAT_VERSION)
    if stored_name != name:
        raise InputError(f"{path}: holds weights for scorer={stored_name}, not scorer={name}")
    network = new_network(name)
    shapes = {key: tensor.shape for key, tensor in network.state_dict().items()}
    if {key: tensor.shape for key, tensor in tensors.items()} != shapes:
        raise InputError(f"{path}: is corrupt: its tensors are not those of a {name} network")
    if not all(tensor.isfinite().all() for tensor in tensors.values()):
        raise InputError(f"{path}: is corrupt: some weights are not finite")
    network.load_state_dict(tensors)
    return network
