"""Samples that were made elsewhere, from a file or from Python, set against the model that they are of."""

import os
import sys
from collections.abc import Iterable
from functools import cache, partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.data.cells.text import first_bytes, quoted
from routefold.errors import InputError, require_choice
from routefold.qubo.samples import as_bits
from routefold.testbed.files.foreign import FAULTS, parsed, text_of
from routefold.testbed.files.milp_solutions import from_cplex, from_solution
from routefold.testbed.files.sample_objects import from_objects
from routefold.testbed.files.sample_tables import Stated, energy_of, from_table, rows_of

BIT_ORDERS = {
    "file": "in the order of the QUBO's file",
    "qiskit": "in Qiskit's order, with the first variable last",
    "sorted": "in a SampleSet's order, sorted by label",
}
_MOST_READS = 10**15


class Samples(NamedTuple):
    bits: np.ndarray  # (samples, variables), in the model's order
    counts: np.ndarray  # how often each was read
    energies: np.ndarray  # that the samples state; NaN where one states none
    rounding: np.ndarray  # how far off each of those may be, given its digits
    by_label: bool  # so that the order of their bits is beyond doubt
    is_filled: bool  # variables that a sample left out were taken as zeros


def as_samples(given: Any, bqm: dimod.BinaryQuadraticModel, bit_order: str | None = None) -> Samples:
    """`given` is a file, a `SampleSet`, one sample or several. Raises InputError unless they are samples of `bqm`.

    A sample has a bit or a spin for each variable: by its label, or else by its number from 0 or from 1 or by its
    place, and then in `bit_order`. None is the file's order.
    """
    if bit_order is not None:
        require_choice("bit_order", bit_order, BIT_ORDERS)
    own = set(map(str, bqm.variables))
    path = Path(given).expanduser() if isinstance(given, str | os.PathLike) else None
    try:
        stated = _read(path, own, bit_order is not None) if path else from_objects(given, own, bit_order is not None)
        return _fitted(list(stated), bqm, bit_order)
    except InputError as error:
        message = str(error)
    except FAULTS as error:
        message = f"is damaged, or holds no samples in a known form ({type(error).__name__}: {error})"
        message = message if path else f"what was given {message}"
    is_placed = path is None or message.startswith(str(path))
    raise InputError(message if is_placed else f"{path}{', ' if message.startswith('line ') else ': '}{message}")


def places_in(bit_order: str | None, bqm: dimod.BinaryQuadraticModel) -> np.ndarray:
    """The place of each of the model's variables in a sample that has this order."""
    if bit_order == "sorted":
        return np.argsort(sorted(range(bqm.num_variables), key=list(bqm.variables).__getitem__))
    return np.arange(bqm.num_variables)[:: -1 if bit_order == "qiskit" else 1]


def _read(path: Path, own: set[str], is_ordered: bool) -> Iterable[Stated]:
    start = first_bytes(path)
    if path.suffix.lower() == ".npy":
        return from_objects(np.load(path, allow_pickle=False), own, is_ordered)
    if start.startswith((b"\x80", b"PK")):
        raise InputError("is a pickle or an archive; save the samples as .json, .csv or .npy")
    text = text_of(path).strip()
    if path.suffix.lower() == ".json" or text.startswith("{"):
        return from_objects(parsed(text), own, is_ordered)
    if text.startswith("<"):
        return from_cplex(text, own)
    rows = rows_of(path, own)
    return [solution] if (solution := from_solution(rows, own)) else from_table(rows, own)


def _fitted(stated: list[Stated], bqm: dimod.BinaryQuadraticModel, bit_order: str | None) -> Samples:
    if not stated:
        raise InputError("there are no samples")
    own, places = list(map(str, bqm.variables)), places_in(bit_order, bqm)
    order_of, bits, by_label, is_filled = cache(partial(_order, own)), [], True, False
    for sample in stated:
        try:
            labels, values = _filled(sample, own)
            is_filled |= labels is not None and len(labels) > len(sample.labels or ())
            order, is_named = (None, False) if labels is None else order_of(labels)
            row = as_bits(values if order is None else np.asarray(values)[order], bqm)
            bits.append(row if is_named else row[places])
            by_label &= is_named
            if not (
                isinstance(sample.reads, Real) and 1 <= float(sample.reads) <= _MOST_READS and sample.reads % 1 == 0
            ):
                raise InputError(f"a sample's count must be a whole number of at least 1, not {sample.reads!r:.60}")
        except InputError as error:
            raise InputError(f"{sample.place}: {error}".removeprefix(": ")) from None
    if by_label and bit_order is not None:
        raise InputError(f"bit_order={bit_order} would have no effect, since the samples name their variables")
    if bit_order is None and any(sample.is_counted_string and sample.energy is None for sample in stated):
        print(
            "warning: the bit strings are read with the first variable first. Qiskit puts it last: "
            "add bit_order=qiskit for its counts, or bit_order=file to confirm this reading",
            file=sys.stderr,
        )
    energies, rounding = np.array([energy_of(sample.energy) for sample in stated]).T
    counts = np.array([int(sample.reads) for sample in stated])
    return Samples(np.array(bits), counts, energies, rounding, by_label, is_filled)


def _filled(sample: Stated, own: list[str]) -> tuple[tuple[str, ...] | None, Any]:
    """Its labels and values, with a zero for each variable that a MILP solver would have left out."""
    if sample.labels is None:
        return None, sample.values
    if not (sample.may_omit_zeros and (listed := set(sample.labels)) < set(own)):
        return tuple(sample.labels), sample.values
    missing = [label for label in own if label not in listed]
    # One who lists zeros lists them all, except for CBC, whose stated objective is then checked.
    if any(value < -0.5 or (value == 0 and sample.energy is None) for value in sample.values):
        raise InputError(
            f"the sample lacks variable {quoted(missing[0])} ({len(missing)} such). They are not taken as zeros, "
            "since it lists other variables that are 0 or -1, and so may be cut short"
        )
    return (*sample.labels, *missing), [*sample.values, *[0] * len(missing)]


def _order(own: list[str], labels: tuple[str, ...]) -> tuple[list[int], bool]:
    """The place of each variable among the labels, and whether they are the model's own and not numbers."""
    places, size = {label: place for place, label in enumerate(labels)}, len(own)
    for names in (own, list(map(str, range(size))), list(map(str, range(1, size + 1)))):
        if len(labels) == size and places.keys() == set(names):
            return [places[name] for name in names], names is own
    faults = {"lack": [name for name in own if name not in places], "have the unknown": sorted(places.keys() - {*own})}
    found = [f"{fault} variable {quoted(some[0])} ({len(some)} such)" for fault, some in faults.items() if some]
    found = found if len(places) == len(labels) else ["name a variable twice"]
    raise InputError(f"the samples are not of this QUBO: they {' and '.join(found)}")
