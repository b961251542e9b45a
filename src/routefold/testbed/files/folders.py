"""Which files of a folder are QUBOs, and a word about all the others."""

import os
import sys
from pathlib import Path

from routefold.errors import InputError
from routefold.testbed.files.decoders import FOLDER, INSTANCES
from routefold.testbed.files.models import SUFFIXES, is_model

INDEX, QUBOS = "index.csv", "qubos"
_RECORDS = {"run.json", "sweep.json"}  # a folder with one of these is a run's
# What a run, its loggers and its report keep in that folder.
_OF_A_RUN = {*_RECORDS, "results.csv", "journal.jsonl", "trials.json", "routes.json", "solver_runs.csv", "metrics.csv"}
_OF_A_RUN |= {"references", "wandb", "tensorboard", "report.html", "figures", "tables", "qpu"}
_MOST_NAMED = 50  # files in one warning


def files_below(source: Path) -> tuple[list[Path], list[Path]]:
    """The files with a QUBO's suffix, and those that the user may have meant as QUBOs but that are not read.

    The rest of an export is neither, and nor is what a system hides, such as `.DS_Store` and `._a.qs`.
    """
    models, others = list[Path](), list[Path]()
    for parent, folders, names in os.walk(source, onerror=_refuse):
        links = [name for name in folders if Path(parent, name).is_symlink()]  # which could lead in a circle
        for path in (Path(parent, name) for name in (*names, *links)):
            is_hidden = any(part.startswith(".") for part in path.relative_to(source).parts)
            is_ours = _is_ours(path, source)
            if path.name in links or not is_model(path) or (path.suffix == ".json" and (is_ours or is_hidden)):
                others += [] if is_ours or is_hidden else [path]
            elif not path.name.startswith("._"):
                (others if path.name.startswith(".") else models).append(path)
    return sorted(models), others


def name_unread(source: Path, unread: list[Path], is_all: bool) -> None:
    """Warn of the files that were not read. Raises InputError instead if `is_all`, and so there is no QUBO."""
    names = [repr(path.relative_to(source).as_posix()) for path in sorted(unread)]
    listed = ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    rule = f"A QUBO is a visible file that ends in {SUFFIXES}. A .json file must hold dimod's model"
    if is_all:
        raise InputError(f"{source}: holds no QUBO{f', only {listed}' * bool(names)}. {rule}")
    if names:
        print(f"warning: {source}: not read as QUBOs: {listed}. {rule}", file=sys.stderr)


def _is_ours(path: Path, source: Path) -> bool:
    is_of_decoding = (path.parent.name, path.suffix) in ((FOLDER, ".json"), (INSTANCES, ".npz"))
    if path.name == INDEX or (is_of_decoding and (path.parent.parent / QUBOS).is_dir()):
        return True
    below = [each for each in (path, *path.parents) if source in each.parents and each.name in _OF_A_RUN]
    return any((each.parent / record).exists() for each in below for record in _RECORDS)


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be read: {error.strerror}")
