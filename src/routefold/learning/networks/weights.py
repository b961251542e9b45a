"""A network's weights and architecture, and their file. It is in the safetensors format, which runs no code."""

import hashlib
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import safetensors
import safetensors.numpy

from routefold.errors import InputError
from routefold.learning.features.recipes import arguments_of, class_name
from routefold.learning.features.sets import Features, default_for, from_record, record_of
from routefold.learning.inference import passes
from routefold.learning.inference.architecture import RETIRED_POLICY, Architecture
from routefold.storage import require_version, write_atomically

if TYPE_CHECKING:
    from routefold.learning.networks.network import Network

# Before version 5, `successor` has no tensor `paces_search`, and in versions 3 and 4 it has those of `RETIRED_POLICY`.
# Version 3 records no features or arguments. Version 1 records only the network's name, since each had one size.
FORMAT_VERSION = 5
SHIPPED = Path(__file__).parents[1] / "weights"
AS_SHIPPED = "shipped"  # a value of `scorer.weights` that asks for the shipped file
NETWORKS = ("sage", "gat", "gcn", "successor")  # the networks that ship with weights
# Further shipped weights, each with the network that it is for.
TRUNKS = {"refolder": "successor", "generalist": "successor"}


@dataclass(frozen=True, eq=False)
class Weights:
    name: str  # a built-in network's name, or the full name of a user's class, which is never imported from here
    architecture: Architecture | None  # None for a user's network
    tensors: dict[str, np.ndarray]
    features: Features | None = None  # None stands for the network's default features
    arguments: dict[str, Any] | None = None  # the constructor's arguments of a user's network, if they are known

    @property
    def feature_set(self) -> Features:
        return self.features or default_for(self.name)

    def __getstate__(self) -> dict[str, Any]:
        """Leave unused fields out of the pickle, so that a new field changes no stored run's fingerprint of it."""
        return {key: value for key, value in vars(self).items() if value is not None or key == "architecture"}

    @classmethod
    def of(cls, network: "Network") -> "Weights":
        """Copy a network's weights, in the float32 that scoring uses."""
        tensors = {
            key: (tensor.float() if tensor.is_floating_point() else tensor).detach().cpu().numpy().copy()
            for key, tensor in network.state_dict().items()
        }
        name, architecture = identify(network)
        features = _unless_default(name, network.feature_set)
        return cls(name, architecture, tensors, features, None if architecture else arguments_of(network))

    def network(self, source: object = "the weights") -> "Network":
        """Build the built-in network that these weights are for, and load them into it."""
        assert self.architecture is not None
        return self.load_into(new_network(self.architecture, features=self.features), source)

    def describe(self) -> dict[str, Any]:
        """The description of the network that weights files and checkpoints record."""
        sizes = self.architecture and self.architecture.sizes
        features = record_of(self.feature_set)
        return {"network": self.name, "architecture": sizes, "features": features, "arguments": self.arguments}

    def load_into(self, network: "Network", source: object = "the weights") -> "Network":
        import torch

        try:
            network.load_state_dict({key: torch.tensor(array) for key, array in self.tensors.items()})
        except RuntimeError as error:
            reason = str(error).splitlines()[1].strip()
            raise InputError(f"{source}: does not fit the {identify(network)[0]} of this config: {reason}") from None
        return network

    def digest(self) -> str:
        kind = (self.name, self.architecture, *([record_of(self.features)] if self.features else []))
        return hashlib.sha256(repr(kind).encode() + self._packed(None)).hexdigest()

    def save(self, path: Path, config: dict[str, Any]) -> None:
        """Write a weights file, which also records the `config` of the run that made the weights."""
        about = {"format_version": FORMAT_VERSION, **self.describe(), "config": config}
        # The metadata is a single entry, since safetensors writes several entries in no fixed order.
        write_atomically(path, self._packed({"routefold": json.dumps(about)}))

    def _packed(self, metadata: dict[str, str] | None) -> bytes:
        return safetensors.numpy.save(self.tensors, metadata)


def identify(network: "Network") -> tuple[str, Architecture | None]:
    """Return a network's name, and its architecture if it is built in.

    A subclass of a built-in network may compute anything, so it counts as a user's network.
    """
    kind = type(network)
    if kind.__module__.startswith("routefold.") and isinstance(ours := vars(network).get("architecture"), Architecture):
        return ours.name, ours
    return class_name(kind), None


def new_network(architecture: Architecture | str, seed: int = 0, features: Features | None = None) -> "Network":
    from routefold.learning.networks.network import seeded
    from routefold.learning.networks.successor import SuccessorNetwork
    from routefold.learning.networks.trunks import MergeNetwork

    if not isinstance(architecture, Architecture):
        architecture = Architecture.named(architecture)
    features = features or default_for(architecture.name)
    with seeded(seed):
        return (SuccessorNetwork if architecture.name == "successor" else MergeNetwork)(architecture, features)


def read_weights(path: Path) -> Weights:
    """Read a weights file or a training checkpoint. Only a checkpoint needs torch."""
    if not path.is_file():
        raise InputError(f"{path}: no such weights file; give the scorer.safetensors of a training run")
    try:
        about, tensors = _read_checkpoint(path) if _is_archive(path) else _read_safetensors(path)
        name, sizes = str(about["network"]), about.get("architecture", {})
        features = _unless_default(name, from_record(about["features"])) if "features" in about else None
        arguments = None if about.get("arguments") is None else dict(about["arguments"])
    except InputError:
        raise
    except (safetensors.SafetensorError, OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is corrupt, or not a routefold weights file ({error})") from None
    try:
        architecture = None if sizes is None else Architecture.named(name, **sizes)
    except (InputError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is corrupt: it records no architecture of ours ({error})") from None
    if architecture and not _fits(architecture, tensors, features):
        raise InputError(f"{path}: is corrupt: its tensors are not those of a {name} network")
    if not all(np.isfinite(array).all() for array in tensors.values()):
        raise InputError(f"{path}: is corrupt: some weights are not finite")
    return Weights(name, architecture, tensors, features, arguments)


def _unless_default(name: str, features: Features) -> Features | None:
    return None if type(features) is type(default_for(name)) else features


def _is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04" and zipfile.is_zipfile(file)


def _read_safetensors(path: Path) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    with safetensors.safe_open(path, "np") as file:
        about = json.loads(file.metadata()["routefold"])
        if about["format_version"] not in (1, 2, 3, 4):
            require_version(path, about["format_version"], FORMAT_VERSION)
        return about, {key: np.array(file.get_tensor(key)) for key in file.keys()}  # noqa: SIM118 (it is no dict)


def _read_checkpoint(path: Path) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    from routefold.learning.networks.checkpoints import network_of

    about, tensors = network_of(path)
    # A checkpoint of version 1 does not name its network, but the shapes of its tensors tell which it is.
    return about or {"network": next((n for n in NETWORKS if _fits(Architecture.named(n), tensors)), "")}, tensors


def _fits(architecture: Architecture, tensors: dict[str, np.ndarray], features: Features | None = None) -> bool:
    """Whether the tensors match the architecture.

    This is checked before a network is built, so that a file cannot ask for more layers or width than it holds.
    """
    if architecture.name == "gnn":  # torch checks the rest as it loads them
        return architecture.layers <= 1000 and np.shape(tensors.get("encoder.bias", ())) == (architecture.hidden,)
    found = {key: array.shape for key, array in tensors.items() if array.dtype == np.float32}
    if not architecture.layers <= len(tensors) == len(found):
        return False
    shapes = passes.shapes(architecture, features)
    if "paces_search" in shapes and "paces_search" not in found:  # a file of an earlier version
        del shapes["paces_search"]
        found = {key: shape for key, shape in found.items() if not key.startswith(RETIRED_POLICY)}
    return found == shapes
