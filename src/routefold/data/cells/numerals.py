"""Numbers as programs write them: digits, a decimal point, an exponent."""

import contextlib
import math
import re
from collections.abc import Sequence

import numpy as np

from routefold.data.cells.text import quoted
from routefold.errors import InputError

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\+?(?i:inf|infinity)", re.ASCII)
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")


def to_number(word: str) -> float:
    """NaN where the word is no number. Stricter than `float`, which also takes `1_0`."""
    return float(word) if _PLAIN.fullmatch(word) else math.nan


def to_numbers(words: Sequence[str]) -> np.ndarray:
    """`to_number` of each word."""
    joined = "".join(words)
    if joined.isascii() and "_" not in joined:
        with contextlib.suppress(ValueError):
            return np.array(words, dtype=np.float64)
    return np.array([to_number(word) for word in words], dtype=np.float64)


def number(word: str, place: str, what: str) -> float:
    value = to_number(word)
    if math.isnan(value):
        hint = " (this format needs a decimal point)" if re.fullmatch(r"-?\d+,\d+", word) else ""
        raise InputError(f"{place}: {what} is {quoted(word)}, which is not a number{hint}")
    return value


def whole(word: str, place: str, what: str) -> int:
    match = _WHOLE.fullmatch(word)
    if not match:
        raise InputError(f"{place}: {what} is {quoted(word)}, not a whole number of at most 18 digits")
    return int(match[1])


def spelled(value: float) -> str:
    """The shortest text that reads back as exactly this value."""
    return repr(float(value)).removesuffix(".0")
