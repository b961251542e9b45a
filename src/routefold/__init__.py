"""Vehicle routing with time windows on annealers."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that importing one part of the package does not pay for the others.
_HOMES = {
    "read": "routefold.data.reading",
    "solve": "routefold.api",
    "check": "routefold.problem.checker",
    "LaneSampler": "routefold.sampling.lanes",
    "InputError": "routefold.errors",
}

__all__ = ["InputError", "LaneSampler", "check", "read", "solve"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'routefold' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
