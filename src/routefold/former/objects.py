"""Our objects as they were first described, so that a move or a new field changes no stored fingerprint."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from routefold.former import MODULES
from routefold.problem.fleet import PICKUPS, Fleet, VehicleType

# A new field of a class whose objects a run can be given belongs here, with the value that changes nothing as default.
LATER_FIELDS = {
    "routefold.data.datasets.Files": ["references"],
    "routefold.learning.training.settings.Training": "max_minutes fresh instances window first_size rate_decay".split(),
    "routefold.problem.instance.Instance": ["fleet", "reference"],
    "routefold.solvers.exchange.solver.ExchangeSolver": (
        "acceptance moves probing penalties qubo stages route_removal guidance".split()
    ),
    "routefold.solvers.refolding.solver.RefoldingSolver": "cuts threads warm_start".split(),
}
_FIRST_VEHICLE_FIELDS = 10
_FIRST_HOMES = {today: first for first, today in reversed(MODULES.items())}
_RENAMING = threading.RLock()


def first_name(kind: type) -> str:
    """The full name that a class had before any move."""
    return f"{_FIRST_HOMES.get(kind.__module__, kind.__module__)}.{kind.__qualname__}"


def idle_later_fields(thing: Any) -> list[str]:
    """The fields that an object's class has gained, and that it leaves at their defaults."""
    kind = type(thing)
    later = [name for base in kind.__mro__ for name in LATER_FIELDS.get(f"{base.__module__}.{base.__qualname__}", ())]
    pairs = {name: (getattr(thing, name), getattr(kind, name)) for name in later if hasattr(kind, name)}
    return [name for name, (value, default) in pairs.items() if type(value) is type(default) and value == default]


def first_reduction(thing: Any) -> Any:
    """How pickle took a vehicle or a fleet apart before these had further rules. None for any other object.

    A fleet then also held what it had worked out by the time that it was read, and nothing else that it caches.
    """
    if isinstance(thing, VehicleType) and thing[_FIRST_VEHICLE_FIELDS:] == VehicleType(())[_FIRST_VEHICLE_FIELDS:]:
        make, _, *rest = tuple(thing.__reduce_ex__(5))
        return make, (VehicleType, *thing[:_FIRST_VEHICLE_FIELDS]), *rest
    if isinstance(thing, Fleet):
        has_later = PICKUPS in thing.rules or thing.skill_names
        names = [field.name for field in fields(thing) if has_later or not field.kw_only]
        return *thing.__reduce_ex__(5)[:2], {name: getattr(thing, name) for name in (*names, "firsts", "alike")}
    return None


@contextmanager
def first_homes() -> Iterator[Callable[[Any], None]]:
    """Gives a function that puts a class or function in its first module, until the block ends.

    Pickle has no hook for the name that it writes, but takes any under which it finds the same object.
    """
    before: list[tuple[Any, str, Any]] = []

    def send_home(thing: Any) -> None:
        if home := _FIRST_HOMES.get(thing.__module__):
            # Python 3.13 drops a class's line number when its module is set.
            names = [name for name in ("__module__", "__firstlineno__") if hasattr(thing, name)]
            before.extend((thing, name, getattr(thing, name)) for name in names)
            thing.__module__ = home

    with _RENAMING:
        try:
            yield send_home
        finally:
            for thing, name, value in before:
                setattr(thing, name, value)
