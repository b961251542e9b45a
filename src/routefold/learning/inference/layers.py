"""NumPy versions of torch's basic layers, which read their weights from a state dict of arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from routefold.jit import kernel

Shapes = dict[str, tuple[int, ...]]

_BLOCK = 1024  # pairs that are processed at a time


@dataclass(frozen=True)
class Layers:
    """The tensors under one prefix of a state dict."""

    tensors: Mapping[str, np.ndarray]
    prefix: str = ""

    def __getitem__(self, name: str) -> np.ndarray:
        return self.tensors[self.prefix + name]

    def within(self, name: str) -> "Layers":
        return Layers(self.tensors, f"{self.prefix}{name}.")

    def product(self, name: str, values: np.ndarray) -> np.ndarray:
        """A linear layer without its bias."""
        return values @ self[f"{name}.weight"].T

    def linear(self, name: str, values: np.ndarray, relu: bool = False) -> np.ndarray:
        result = self.product(name, values)
        _add_bias(result, self[f"{name}.bias"], np.float32(0.0 if relu else -np.inf))
        return result

    def perceptron(self, name: str, values: np.ndarray) -> np.ndarray:
        return self.linear(f"{name}.2", self.linear(f"{name}.0", values, relu=True))


def standardised(values: np.ndarray) -> np.ndarray:
    """Scale each row to mean 0 and variance 1. Matrix products do it, since NumPy sums short rows slowly."""
    mean = np.full((values.shape[1], 1), 1 / values.shape[1], np.float32)
    centred = values - values @ mean
    return centred / np.sqrt((centred * centred) @ mean + np.float32(1e-5))


def blocks(rows: int) -> Iterator[slice]:
    """Split the rows into blocks that fit in the processor's cache, which also bounds the memory."""
    return (slice(start, start + _BLOCK) for start in range(0, rows, _BLOCK))


def linear_shapes(name: str, inputs: int, outputs: int) -> Shapes:
    return {f"{name}.weight": (outputs, inputs), f"{name}.bias": (outputs,)}


def perceptron_shapes(name: str, inputs: int, hidden: int, outputs: int) -> Shapes:
    return linear_shapes(f"{name}.0", inputs, hidden) | linear_shapes(f"{name}.2", hidden, outputs)


def norm_shapes(name: str, width: int) -> Shapes:
    return {f"{name}.weight": (width,), f"{name}.bias": (width,)}


@kernel
def hear_ends(hidden: np.ndarray, as_ends: np.ndarray, ends: np.ndarray) -> None:
    """Add to each link the messages from its first and its second node, and apply a ReLU to the sum."""
    for link in range(len(hidden)):
        first, second = ends[link, 0], ends[link, 1]
        for column in range(hidden.shape[1]):
            heard = hidden[link, column] + as_ends[first, 0, column] + as_ends[second, 1, column]
            hidden[link, column] = max(heard, np.float32(0))


@kernel
def _add_bias(values: np.ndarray, bias: np.ndarray, least: np.float32) -> None:
    for row in range(len(values)):
        for column in range(len(bias)):
            values[row, column] = max(values[row, column] + bias[column], least)
