"""Refusing an instance whose fleet has a rule that a solver, or a part of one, cannot keep."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from routefold.errors import InputError
from routefold.problem.instance import Instance
from routefold.protocols import offers

_OWN_CLASS = re.compile(r"(\w+)(Solver|Encoding|Coarsening)")


class KeepsRules(Protocol):
    rules: Sequence[str]  # those of `fleet.RULES` that a solver or an encoding keeps. Without it, it keeps none


def require_kept(rules: Sequence[str], instance: Instance, name: str, advice: str = "use solver=exchange") -> None:
    """Refuse an instance whose fleet has a rule beyond the `rules` that the solver or encoding `name` keeps."""
    if instance.fleet is not None and (broken := [rule for rule in instance.fleet.rules if rule not in rules]):
        listed = " or ".join(filter(None, (", ".join(broken[:-1]), broken[-1])))
        raise InputError(f"{name} cannot keep {listed}, which {instance.name} has; {advice}")


def posed_to(part: object, instance: Instance) -> Instance:
    """The instance as `part` is to see it: without a fleet that adds no rule, and only names the vehicles.

    Raises:
        InputError: If the instance has a rule beyond the part's `rules`, which by default are none.
    """
    require_kept(part.rules if offers(part, KeepsRules) else (), instance, _name(type(part)))
    return instance if instance.fleet is None or instance.fleet.rules else replace(instance, fleet=None)


def _name(kind: type) -> str:
    """`RoutePoolSolver` is chosen as `solver=route_pool`. A user's class goes by its own name."""
    if not (kind.__module__.startswith("routefold.") and (words := _OWN_CLASS.fullmatch(kind.__name__))):
        return kind.__name__
    return f"{words[2]}={re.sub('(?<=.)(?=[A-Z])', '_', words[1])}".lower()
