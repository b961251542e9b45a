"""Asking whether a part has an optional method or attribute, which a protocol names."""

from collections.abc import Callable
from functools import cache
from inspect import get_annotations
from typing import Any, TypeGuard, TypeVar

Ability = TypeVar("Ability")


def offers(part: object, protocol: Callable[..., Ability]) -> TypeGuard[Ability]:
    """Whether the part has every member of the protocol.

    From Python 3.12 on, `isinstance` would overlook the members that a wrapper passes on through `__getattr__`.
    """
    return all(hasattr(part, member) for member in _members(protocol))


@cache
def _members(protocol: Any) -> list[str]:
    return [name for name in (*vars(protocol), *get_annotations(protocol)) if not name.startswith("_")]
