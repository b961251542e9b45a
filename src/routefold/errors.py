"""The error that means the user's input is at fault, and checks that raise it."""

import difflib
import math
import re
from collections.abc import Collection, Iterable
from numbers import Integral, Real

# Control codes, separators of lines, and the marks that turn the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class InputError(ValueError):
    """A bad file, option or argument. Commands print the message alone and exit with code 2."""

    def __str__(self) -> str:
        return "\n".join(map(printable, super().__str__().split("\n")))


def printable(text: str) -> str:
    """On one line, and with its escape codes spelled out, so that a name in it cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda code: repr(code[0])[1:-1], text)


def nearest(name: str, known: Iterable[object], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(name, list(map(str, known)), n=1, cutoff=cutoff)), None)


def unknown_key(key: str, known: Iterable[object]) -> InputError:
    """For a dotted key whose last part is none of `known`."""
    names = sorted(map(str, known))
    close = nearest(key.rpartition(".")[2], names)
    hint = f"did you mean {close}?" if close else f"the keys there are: {', '.join(names) or 'none'}"
    return InputError(f"{key} would have no effect: nothing reads it; {hint}")


def require_whole(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def require_number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> None:
    if not _is_finite(value) or not least <= value <= most:  # type: ignore[operator]
        bounds = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number {bounds}, not {value!r}")


def require_positive(name: str, value: object, most: float = math.inf) -> None:
    if not _is_finite(value) or not 0 < value <= most:  # type: ignore[operator]
        bound = "" if most == math.inf else f" and at most {most:g}"
        raise InputError(f"{name} must be a number above 0{bound}, not {value!r}")


def require_choice(name: str, value: object, options: Collection[object]) -> None:
    if not any(value == option and type(value) is type(option) for option in options):
        raise InputError(f"{name} must be one of {', '.join(map(str, options))}, not {value!r}")


def require_flag(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")


def _is_finite(value: object) -> bool:
    return not isinstance(value, bool) and isinstance(value, Real) and math.isfinite(value)
