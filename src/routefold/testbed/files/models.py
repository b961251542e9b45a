"""A QUBO as a file, in each of four formats. The file's suffix is the format's name."""

import json
import struct
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import dimod
import numpy as np

from routefold.data.cells.text import TextFile, first_bytes
from routefold.errors import InputError
from routefold.qubo.posed.qubo import relabelled
from routefold.storage import require_version, write_atomically
from routefold.testbed.files.qs import qs_text, read_qs

FORMATS = ("bqm", "qs", "lp", "ising")
ISING_VERSION = 1
_FAULTS = (ValueError, TypeError, LookupError, AttributeError, RuntimeError, MemoryError, struct.error)  # of readers

Model: TypeAlias = dimod.BinaryQuadraticModel


def is_model(path: Path) -> bool:
    """Whether the suffix is that of a format."""
    return path.suffix[1:].lower() in FORMATS


def write_model(path: Path, bqm: Model) -> None:
    """Write a binary model in the format that the suffix names."""
    writers: dict[str, Callable[[Model], str | bytes]] = {"bqm": as_bytes, "qs": qs_text, "lp": _lp, "ising": _ising}
    write_atomically(path, writers[path.suffix[1:]](bqm))


def read_model(path: Path) -> Model:
    """The model in a file, over spins if that is how it was saved. Raises InputError for a faulty file."""
    if not is_model(path):
        raise InputError(f"{path}: a QUBO's file ends in {', '.join(f'.{name}' for name in FORMATS)}")
    kind = path.suffix[1:].lower()
    try:
        bqm = {"bqm": _read_bqm, "qs": read_qs, "lp": _read_lp, "ising": _read_ising}[kind](path)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{path}: is damaged, or is no .{kind} file ({type(error).__name__}: {error})") from None
    linear, (_, _, couplings), offset = bqm.to_numpy_vectors(sort_labels=False)
    if not len(linear):
        raise InputError(f"{path}: has no variables")
    if not np.isfinite(np.concatenate([linear, couplings, [offset]])).all():
        raise InputError(f"{path}: has a coefficient that is not finite")
    return bqm


def as_bytes(bqm: Model) -> bytes:
    """In dimod's own format."""
    with bqm.to_file() as file:
        return file.read()


def _read_bqm(path: Path) -> Model:
    if not first_bytes(path).startswith(b"DIMODBQM"):
        raise InputError(f"{path}: is not a file that dimod's BinaryQuadraticModel.to_file wrote")
    return Model.from_file(path.read_bytes())


def _lp(bqm: Model) -> str:
    """LP files list their variables in the order of first use, so one without a bias of its own is written too."""
    if not all(isinstance(label, str) for label in bqm.variables):
        bqm = relabelled(bqm, [f"x{place}" for place in range(1, bqm.num_variables + 1)])
    lines = ["Minimize", " obj:", *(f" {float(bias):+} {label}" for label, bias in bqm.linear.items())]
    if bqm.num_interactions:
        terms = (f" {2 * float(bias):+} {one} * {other}" for one, other, bias in bqm.iter_quadratic())
        lines += [" + [", *terms, " ] / 2"]
    lines += [f" {float(bqm.offset):+}", "Subject To", "Binary", *(f" {label}" for label in bqm.variables), "End"]
    return "\n".join(lines) + "\n"


def _read_lp(path: Path) -> Model:
    program = dimod.lp.loads(_text(path))
    if program.constraints or any(program.vartype(label) is not dimod.BINARY for label in program.variables):
        raise InputError(f"{path}: has constraints, or variables that are not binary, so it is no QUBO")
    bqm = Model("BINARY")
    bqm.add_linear_from((label, program.objective.linear.get(label, 0.0)) for label in program.variables)
    bqm.add_quadratic_from(program.objective.iter_quadratic())
    bqm.offset = program.objective.offset
    return bqm


def _ising(bqm: Model) -> str:
    spins = bqm.change_vartype(dimod.SPIN, inplace=False)
    content = {
        "format_version": ISING_VERSION,
        "offset": float(spins.offset),
        "h": {str(label): float(bias) for label, bias in spins.linear.items()},
        "J": [[str(one), str(other), float(bias)] for one, other, bias in spins.iter_quadratic()],
    }
    return json.dumps(content) + "\n"


def _read_ising(path: Path) -> Model:
    content = json.loads(_text(path))
    require_version(path, content.get("format_version"), ISING_VERSION)
    bqm = Model("SPIN")
    bqm.add_linear_from((label, float(bias)) for label, bias in content["h"].items())
    bqm.add_quadratic_from((one, other, float(bias)) for one, other, bias in content["J"])
    bqm.offset = float(content["offset"])
    return bqm


def _text(path: Path) -> str:
    return "".join(text for _, text in TextFile(path).lines())
