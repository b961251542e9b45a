"""Choices for a group that Hydra has no option for: a weights file, a Python object, and the test's dataset.

Each is one override as it is typed or swept, and is spelt out only for composing.
"""

import re
from collections.abc import Iterable

FILE_OPTION, FILE_KEY = "scorer=from_file", "scorer.file"
CHOSEN = "_chosen_"  # holds the names of a job's objects until they are put in
OBJECT = "object:"
TEST_DATASET, PACKAGED = "test.dataset", "dataset@test.dataset"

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
        elif key == TEST_DATASET and _OPTIONS.fullmatch(value):
            found.append(f"{PACKAGED}={value}")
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
            found.append(f"{TEST_DATASET}={value}" if key == PACKAGED else override.removeprefix(f"++{CHOSEN}."))
    return found
