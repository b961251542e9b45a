"""Former spellings in configs, and in the records that runs keep of them."""

from routefold.former import MODULES

# Each has a file in conf/ that takes in today's.
OPTIONS = {
    "solver=multilevel": "solver=exchange",
    "oracle=multilevel": "oracle=exchange",
    "experiment=multilevel": "experiment=exchange",
    "experiment=multilevel_qpu": "experiment=exchange_qpu",
    "experiment=embedding_multilevel": "experiment=embedding_exchange",
}
_EXCHANGE = "routefold.solvers.exchange.solver.ExchangeSolver"
# Classes that do what today's do, when they are built from the same keys.
TARGETS = {"routefold.solvers.multilevel.solver.MultilevelSolver": _EXCHANGE}
# Overrides without effect that a solver has accepted. They get a warning, where others are refused.
ONCE_ACCEPTED = {_EXCHANGE: ("encoding=link",)}


def current_target(target: object) -> str:
    """A `_target_` by the module that it is in today. Nothing is imported."""
    module, dot, name = str(target).rpartition(".")
    return MODULES.get(module, module) + dot + name
