"""Samples that were paid for, saved as they arrive: one JSON file for each submission."""

import json
import time
import uuid
from pathlib import Path
from typing import Any, NamedTuple

import dimod

from routefold.errors import InputError
from routefold.sampling.halt import SamplingHalted
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
FOLDER_NAME = "qpu-samples"


class Saved(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    samples: dimod.SampleSet


def save_submission(folder: Path, problems: list[Saved], facts: dict[str, Any]) -> None:
    entries = [
        {"bqm": dimod.BQM(bqm, dtype=float).to_serializable(), "samples": samples.to_serializable()}
        for bqm, samples in problems
    ]
    content = {"format_version": FORMAT_VERSION, **facts, "problems": entries}
    # Names sort by time, and workers cannot take each other's.
    path = folder / FOLDER_NAME / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
    try:
        write_atomically(path, json.dumps(content, default=repr))
    except OSError as error:
        raise SamplingHalted(f"the samples cannot be saved, so no more are bought: {error}") from None


def load_submission(path: Path | str) -> list[Saved]:
    """The models of one submission with their samples. A label that JSON cannot hold is now its repr."""
    try:
        content = json.loads(Path(path).read_text())
        require_version(Path(path), content["format_version"], FORMAT_VERSION)
        return [
            Saved(dimod.BQM.from_serializable(entry["bqm"]), dimod.SampleSet.from_serializable(entry["samples"]))
            for entry in content["problems"]
        ]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: cannot be read as saved QPU samples: {error}") from None
