"""`MultilevelSolver`."""

from routefold.solvers.exchange.solver import ExchangeSolver as MultilevelSolver

__all__ = ["MultilevelSolver"]
