"""Samplers and models whose behaviour is known beforehand."""

import csv
from typing import ClassVar

import dimod
import numpy as np

from routefold.testbed.files.models import write_model


class Coin(dimod.Sampler):
    """Reads all ones with the given chance, and else all ones but the first. Its energies are false."""

    parameters: ClassVar = {"num_reads": [], "seed": []}
    properties: ClassVar = {}

    def __init__(self, chance=0.25):
        self.chance = chance

    def sample(self, bqm, num_reads=1, seed=None):
        bits = np.ones((num_reads, bqm.num_variables), np.int8)
        bits[:, 0] = np.random.default_rng(seed).random(num_reads) < self.chance
        info = {"chip": "=coin", "timing": {"sampling_ns": np.int64(2000)}, "embedding": {0: [1]}, "own": object()}
        return dimod.SampleSet.from_samples((bits, bqm.variables), "BINARY", energy=-1e9, info=info).aggregate()


def ones(variables, first=-1.0):
    """Its optimum is all ones."""
    return dimod.BQM({f"v{k}": -10.0 if k else first for k in range(variables)}, {}, 0.0, "BINARY")


def folder_of(path, models, index=None):
    for name, model in models.items():
        write_model(path / name, model)
    if index:
        (path / "index.csv").write_text(index)
    return path


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def damaged(content):
    """The JSON with each value in turn replaced by null or by a value of another kind, or left out."""
    yield from (None, "x", -1, 1e400, [], {})
    if isinstance(content, dict):
        for key, value in content.items():
            yield {name: each for name, each in content.items() if name != key}
            yield from (content | {key: other} for other in damaged(value))
    elif isinstance(content, list) and content:
        yield from ([other, *content[1:]] for other in damaged(content[0]))
