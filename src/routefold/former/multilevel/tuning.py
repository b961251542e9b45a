"""`Tuning`."""

from routefold.solvers.exchange.params.groups import Tuning

__all__ = ["Tuning"]
