"""Choices for a group that Hydra has no option for: a weights file, a Python object, and a group inside another key.

Each is one override as it is typed or swept, and is spelt out only for composing.
"""

import re
from collections.abc import Iterable

FILE_OPTION, FILE_KEY = "scorer=from_file", "scorer.file"
CHOSEN = "_chosen_"  # holds the names of a job's objects until they are put in
OBJECT = "object:"
# Keys that take an option of a group, and how Hydra spells each.
PACKAGED = {key: f"dataset@{key}" for key in ("test.dataset", "validation.dataset")}
PACKAGED |= {key: f"algorithm@{key}" for key in ("algorithm.stages.first", "algorithm.stages.second")}

_WEIGHTS_FILE = re.compile(r"""('(\\.|[^'\\])*|"(\\.|[^"\\])*|[^,]*)\.(safetensors|ckpt)['"]?""")
_OPTIONS = re.compile(r"(?!null$)[\w/,-]+")


def is_weights_file(value: str) -> bool:
    return bool(_WEIGHTS_FILE.fullmatch(value))


def spelt_out(overrides: Iterable[str]) -> list[str]:
    found = []
    for override in overrides:
        key, _, value = override.partition("=")
        if key == "scorer" and is_weights_file(value):
            found += [FILE_OPTION, f"{FILE_KEY}={value}"]
        elif re.fullmatch(f"'{OBJECT}[^']*'", value):
            found.append(f"++{CHOSEN}.{override}")
        elif key in PACKAGED and _OPTIONS.fullmatch(value):
            found.append(f"{PACKAGED[key]}={value}")
        else:
            found.append(override)
    return found


def as_typed(overrides: Iterable[str]) -> list[str]:
    """The inverse of `spelt_out`."""
    found: list[str] = []
    for override in overrides:
        key, _, value = override.partition("=")
        if key == FILE_KEY and found[-1:] == [FILE_OPTION] and is_weights_file(value):
            found[-1] = f"scorer={value}"
        else:
            is_packaged = key in PACKAGED.values()
            found.append(override.partition("@")[2] if is_packaged else override.removeprefix(f"++{CHOSEN}."))
    return found
