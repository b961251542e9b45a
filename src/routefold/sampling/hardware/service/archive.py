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
PENDING_NAME = "qpu-pending"


class Saved(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    samples: dimod.SampleSet


class Archive:
    """A submission has a receipt in the folder from before it is sent until its samples are saved."""

    stays_home = True  # a worker on another host writes through the process that started the run

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def expect(self, name: str, receipt: str) -> None:
        self._write(self._folder / PENDING_NAME / f"{name}.json", receipt)

    def save(self, name: str, submission: str) -> None:
        self._write(self._folder / FOLDER_NAME / f"{name}.json", submission)
        self.forget(name)

    def forget(self, name: str) -> None:
        (self._folder / PENDING_NAME / f"{name}.json").unlink(missing_ok=True)

    def pending(self) -> list[str]:
        return sorted(path.stem for path in (self._folder / PENDING_NAME).glob("*.json"))

    def receipt(self, name: str) -> str | None:
        """None if the samples have been saved meanwhile."""
        try:
            return (self._folder / PENDING_NAME / f"{name}.json").read_text()
        except FileNotFoundError:
            return None

    def _write(self, path: Path, text: str) -> None:
        try:
            write_atomically(path, text)
        except OSError as error:
            raise SamplingHalted(f"the samples cannot be saved, so no more are bought: {error}") from None


def new_name() -> str:
    """Names sort by time, and workers cannot take each other's."""
    return f"{time.time_ns()}-{uuid.uuid4().hex[:8]}"


def serialise_model(bqm: dimod.BinaryQuadraticModel) -> dict[str, Any]:
    return (bqm if bqm.dtype == float else dimod.BQM(bqm, dtype=float)).to_serializable()


def serialise_submission(problems: list[Saved], facts: dict[str, Any]) -> str:
    entries = [{"bqm": serialise_model(bqm), "samples": samples.to_serializable()} for bqm, samples in problems]
    return json.dumps({"format_version": FORMAT_VERSION, **facts, "problems": entries}, default=repr)


def load_submission(path: Path | str) -> list[Saved]:
    """Read a saved submission. A label that JSON cannot hold is now its repr.

    Args:
        path: A file in a run's `qpu-samples/`.

    Returns:
        For each of its models, the `bqm` and its `samples`.

    Raises:
        InputError: The file cannot be read, or is of a later format.
    """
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
