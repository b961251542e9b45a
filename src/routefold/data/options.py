"""What the user says about an input, besides naming it."""

import os
from dataclasses import dataclass
from typing import Any

from routefold.data.limits import MAX_VALUE
from routefold.errors import InputError, require_choice, require_positive, require_whole
from routefold.problem.travel import ROUNDINGS


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `routefold.read`, which describes them."""

    rounding: str | None = None
    capacity: float | None = None
    vehicles: int | str | None = None
    matrix: Any = None
    speed: float | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.rounding is not None:
            require_choice("rounding", self.rounding, ROUNDINGS)
        for name in ("capacity", "speed"):
            value = getattr(self, name)
            if isinstance(value, int) and abs(value) > MAX_VALUE:
                raise InputError(f"{name} must be a number above 0 and at most {MAX_VALUE:g}")
            if value is not None:
                require_positive(name, value, MAX_VALUE)
        if isinstance(self.vehicles, str):
            if self.vehicles != "unlimited":
                raise InputError(f"vehicles must be a whole number or unlimited, not {self.vehicles!r}")
        elif self.vehicles is not None:
            require_whole("vehicles", self.vehicles)
        if not (self.matrix is None or is_path(self.matrix) or is_array(self.matrix)):
            raise InputError(f"matrix must be a path, an array or a DataFrame, not {self.matrix!r:.60}")
        if self.encoding is not None:
            _require_encoding(self.encoding)
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet must be a sheet's name or its number from 1, not {self.sheet!r}")
        if self.decimal is not None:
            require_choice("decimal", self.decimal, ("point", "comma"))


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_array(value: object) -> bool:
    """Whether this is a NumPy or pandas table, told without importing pandas."""
    return hasattr(value, "shape") and hasattr(value, "__array__")


def _require_encoding(encoding: Any) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"text_encoding must name a text encoding such as utf-8 or cp1250, not {encoding!r}") from None
