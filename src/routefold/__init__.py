"""Vehicle routing with time windows on annealers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routefold import former
from routefold.version import __version__ as __version__

if TYPE_CHECKING:
    from routefold.api import benchmark, decode, encode, evaluate, export, report, solve, train
    from routefold.data.reading import read
    from routefold.errors import InputError
    from routefold.learning.features.sets import Features
    from routefold.learning.networks.network import Network
    from routefold.problem.checker import check
    from routefold.sampling.lanes import LaneSampler
    from routefold.studies.results import load_results
    from routefold.studies.route_plots import plot

former.install()

# Loaded on first use, so that importing one part of the package does not pay for the others.
_HOMES = {
    "read": "routefold.data.reading",
    "solve": "routefold.api",
    "check": "routefold.problem.checker",
    "plot": "routefold.studies.route_plots",
    "encode": "routefold.api",
    "export": "routefold.api",
    "decode": "routefold.api",
    "benchmark": "routefold.api",
    "train": "routefold.api",
    "evaluate": "routefold.api",
    "report": "routefold.api",
    "load_results": "routefold.studies.results",
    "Features": "routefold.learning.features.sets",
    "Network": "routefold.learning.networks.network",
    "LaneSampler": "routefold.sampling.lanes",
    "InputError": "routefold.errors",
}

__all__ = [
    "Features",
    "InputError",
    "LaneSampler",
    "Network",
    "benchmark",
    "check",
    "decode",
    "encode",
    "evaluate",
    "export",
    "load_results",
    "plot",
    "read",
    "report",
    "solve",
    "train",
]

if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'routefold' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
