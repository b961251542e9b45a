"""A QUBO as a file. The suffix names the format, and a second suffix may name a compression."""

import bz2
import gzip
import json
import lzma
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import dimod
import numpy as np
from dimod.variables import iter_deserialize_variables

from routefold.data.cells.limits import MAX_BYTES
from routefold.data.cells.text import first_bytes
from routefold.errors import InputError
from routefold.storage import require_version, write_atomically
from routefold.testbed.files.foreign import FAULTS, parsed, text_of
from routefold.testbed.files.lp import lp_text, read_lp
from routefold.testbed.files.qs import qs_text, read_qs
from routefold.testbed.files.triplets import read_coo, read_qbsolv

FORMATS = ("bqm", "qs", "lp", "ising")  # that are written, as well as read
ISING_VERSION = 1
_READ = (*FORMATS, "coo", "qubo", "json")
_OPENERS: dict[str, Any] = {".xz": lzma.open, ".gz": gzip.open, ".bz2": bz2.open}
SUFFIXES = f"{', '.join(f'.{name}' for name in _READ)}, perhaps followed by one of {', '.join(_OPENERS)}"

Model: TypeAlias = dimod.BinaryQuadraticModel


class OtherJson(InputError):
    """A `.json` file holds something other than a model, as most do."""


def uncompressed(path: Path) -> Path:
    """The path without the suffix of a compression."""
    return path.with_suffix("") if path.suffix.lower() in _OPENERS else path


def is_model(path: Path) -> bool:
    """Whether the suffix is that of a format."""
    return uncompressed(path).suffix[1:].lower() in _READ


def write_model(path: Path, bqm: Model) -> None:
    """Write a binary model in the format that the suffix names."""
    writers: dict[str, Callable[[Model], Any]] = {"bqm": as_bytes, "qs": qs_text, "lp": lp_text, "ising": _ising}
    write_atomically(path, writers[path.suffix[1:]](bqm))


def read_model(path: Path, keep_fixed: bool = False) -> Model:
    """The model in a file, over spins if that is how it was saved. Raises InputError for a faulty file.

    A bit that an LP file's bounds fix is replaced by its value, unless `keep_fixed`.
    """
    if not is_model(path):
        raise InputError(f"{path}: a QUBO's file ends in {SUFFIXES}")
    readers: dict[str, Callable[[Path], Model]] = {
        "bqm": _read_bqm,
        "qs": read_qs,
        "lp": lambda file: read_lp(text_of(file), path, keep_fixed),
        "ising": _read_ising,
        "coo": lambda file: read_coo(text_of(file), path),
        "qubo": lambda file: read_qbsolv(text_of(file), path),
        "json": _read_json,
    }
    kind = uncompressed(path).suffix[1:].lower()
    try:
        with _unpacked(path) as file:
            bqm = readers[kind](file)
    except InputError:
        raise
    except FAULTS as error:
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


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or an unpacked copy of it. Messages about the copy name the file."""
    if (opener := _OPENERS.get(path.suffix.lower())) is None:
        yield path
        return
    first_bytes(path)
    try:
        with opener(path) as packed:
            content = packed.read(MAX_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: is damaged, or is no {path.suffix} file ({error})") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
    with tempfile.TemporaryDirectory(prefix="routefold-") as folder:
        (copy := Path(folder, path.stem)).write_bytes(content)
        try:
            yield copy
        except InputError as error:
            raise type(error)(str(error).replace(str(copy), str(path))) from None


def _read_bqm(path: Path) -> Model:
    if not first_bytes(path).startswith(b"DIMODBQM"):
        raise InputError(f"{path}: is not a file that dimod's BinaryQuadraticModel.to_file wrote")
    return Model.from_file(path.read_bytes())


def _read_json(path: Path) -> Model:
    """dimod does not check the places that the couplings name, so that is done here."""
    if '"linear_biases"' not in (text := text_of(path)) and '"BinaryQuadraticModel"' not in text:
        raise OtherJson(f"{path}: is not JSON that dimod's BinaryQuadraticModel.to_serializable wrote")
    content = parsed(text)
    labels = list(iter_deserialize_variables(content["variable_labels"]))
    sizes = {len(labels), len(set(labels)), len(content["linear_biases"]), content.get("num_variables", len(labels))}
    if len(sizes) > 1 or content.get("num_interactions") not in (None, len(content["quadratic_biases"])):
        raise ValueError("its labels, biases and stated sizes do not agree")
    places = [*content["quadratic_head"], *content["quadratic_tail"]]
    if not all(type(place) is int and 0 <= place < len(labels) for place in places):
        raise ValueError("a coupling names a variable that it does not have")
    return Model.from_serializable(content | {"variable_labels": labels, "offset": float(content["offset"])})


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
    content = parsed(text_of(path))
    require_version(path, content.get("format_version"), ISING_VERSION)
    bqm = Model("SPIN")
    bqm.add_linear_from((label, float(bias)) for label, bias in content["h"].items())
    bqm.add_quadratic_from((str(one), str(other), float(bias)) for one, other, bias in content["J"])
    bqm.offset = float(content["offset"])
    return bqm
