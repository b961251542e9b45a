"""Samples as Python objects, or as the JSON that holds such objects."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dimod
import numpy as np

from routefold.data.cells.text import quoted
from routefold.errors import InputError
from routefold.testbed.files.foreign import FAULTS
from routefold.testbed.files.milp_solutions import solution
from routefold.testbed.files.sample_tables import BESIDE, COUNTS, ENERGIES, Stated, heading

_BITS = re.compile(r"(?:0b)?([01][01 _]*)")
_HEXADECIMAL = re.compile(r"0x[0-9a-f]+", re.IGNORECASE)
_HOLDERS = ("sample", "samples", "bitstring", "bits", "state", "solution")  # keys under which a sample may lie
_SET_FIELDS = {"vectors": dict, "sample_data": dict, "variable_labels": list, "variable_type": str, "version": dict}


def from_objects(given: Any, own: set[str], is_ordered: bool) -> Iterator[Stated]:
    """Each sample in `given`. `own` are the model's labels, and `is_ordered` says that `bit_order` was given."""
    if isinstance(given, tuple) and hasattr(given, "_asdict"):  # a row of a SampleSet
        given = given._asdict()
    elif isinstance(given, np.void) and given.dtype.names:  # a row of its record
        given = {name: given[name] for name in given.dtype.names}
    if isinstance(given, dimod.SampleSet):
        labels, record = list(map(str, given.variables)), given.record
        yield from (
            Stated(row, labels, *rest) for row, *rest in zip(record.sample, record.num_occurrences, record.energy)
        )
    elif isinstance(given, str):
        yield Stated(_bits(given, len(own), is_ordered))
    elif isinstance(given, Mapping):
        yield from _from_mapping(given, own, is_ordered)
    elif isinstance(given, Sequence | np.ndarray):
        if len(given) and np.isscalar(given[0]) and not isinstance(given[0], str | np.void):
            yield Stated(given)
        else:
            yield from (stated for each in given for stated in from_objects(each, own, is_ordered))
    else:
        yield Stated(given)


def _from_mapping(given: Mapping[Any, Any], own: set[str], is_ordered: bool) -> Iterator[Stated]:
    fields = {heading(key): value for key, value in given.items() if str(key) not in own}
    reads, energy = (next((fields[name] for name in names if name in fields), None) for names in (COUNTS, ENERGIES))
    if fields.get("type") == "SampleSet":
        yield from from_objects(_sample_set(given), own, is_ordered)
    elif "solutioninfo" in fields:  # Gurobi's JSON
        listed = [(each["VarName"], float(each["X"])) for each in given["Vars"]]
        yield solution(listed, given["SolutionInfo"].get("ObjVal"), own)
    elif holder := next((name for name in _HOLDERS if name in fields), None):
        held = list(from_objects(fields[holder], own, is_ordered))
        for field, figures in (("reads", reads), ("energy", energy)):
            if figures is not None:
                if len(figures := np.ravel(figures)) != len(held):
                    raise InputError(f"there are {len(held)} samples, and {len(figures)} counts or energies")
                held = [stated._replace(**{field: figure}) for stated, figure in zip(held, figures)]
        yield from held
    elif isinstance(reads, Mapping):
        yield from from_objects(reads, own, is_ordered)
    elif _are_counts(given, len(own)):
        for key, count in given.items():
            if count != 0:
                yield Stated(_bits(key, len(own), is_ordered), reads=count, place=quoted(key), is_counted_string=True)
    else:
        values = {key: value for key, value in given.items() if str(key) in own or heading(key) not in BESIDE}
        labels, reads = list(map(str, values)), 1 if reads is None else reads
        yield Stated(list(values.values()), labels, reads, energy, may_omit_zeros=bool(labels))


def _are_counts(given: Mapping[Any, Any], size: int) -> bool:
    """Variables that go by number have the keys 0 and 1 too, but no bit string of several variables is so short."""
    keys = list(given)
    if not keys or not all(
        isinstance(key, str) and (_BITS.fullmatch(key) or _HEXADECIMAL.fullmatch(key)) for key in keys
    ):
        return False
    return max(map(len, keys)) > 1 or (size == 1 and (len(keys) > 1 or given[keys[0]] not in (-1, 0, 1)))


def _bits(text: str, size: int, is_ordered: bool) -> list[int]:
    """A number that is written with 0x or 0b has lost its leading zeros."""
    if (is_number := text[:2].lower() in ("0x", "0b")) and not is_ordered:
        raise InputError(f"{quoted(text)} is a number. If its lowest bit is the first variable, add bit_order=qiskit")
    if not (_BITS.fullmatch(text) or _HEXADECIMAL.fullmatch(text)):
        raise InputError(f"{quoted(text)} is no string of 0 and 1")
    digits = re.sub("[ _]", "", text)
    return list(map(int, f"{int(digits, 0):0{size}b}" if is_number else digits))


def _sample_set(content: Mapping[str, Any]) -> dimod.SampleSet:
    try:
        for field in (field for field, kind in _SET_FIELDS.items() if not isinstance(content.get(field), kind)):
            raise ValueError(f"its field {field!r} is missing, null or of the wrong type")
        return dimod.SampleSet.from_serializable(content)
    except FAULTS as error:
        raise InputError(f"is a damaged SampleSet: {error}") from None
