"""A benchmark job's `trials.json`: what was measured, from which its rows follow for any reference."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from routefold.errors import InputError
from routefold.runs.rows import Row
from routefold.storage import read_versioned, write_json

FORMAT_VERSION = 1
FILE_NAME = "trials.json"
_NEEDED = {"qubo", "digest", "reference_energy", "proven", "tolerance", "target_gap"}


class Trials(NamedTuple):
    trials: Sequence[Row]  # one for each QUBO, number of sweeps and seed
    solver_runs: Sequence[Row] = ()  # in which the sampler drove the solver of each family


def write_trials(folder: Path, found: Trials) -> None:
    """Into a job's folder."""
    write_json(folder / FILE_NAME, FORMAT_VERSION, found._asdict())


def read_trials(folder: Path) -> Trials:
    """Empty if the job has not finished. Raises InputError if the file is damaged."""
    if not (path := folder / FILE_NAME).exists():
        return Trials([])
    content = read_versioned(path, FORMAT_VERSION)
    try:
        if all(trial.keys() >= _NEEDED for trial in content["trials"]):
            return Trials(content["trials"], content["solver_runs"])
    except (KeyError, TypeError, AttributeError):
        pass
    raise InputError(f"{path}: is damaged; the command that made it writes it again")
