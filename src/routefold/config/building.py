"""Building plain objects from resolved config, by `_target_`.

Hydra's `instantiate` would resolve the config again, which spoils a path that holds `${`, and would wrap our
input errors in its own.
"""

import inspect
from functools import partial
from typing import Any

from hydra.utils import get_object

from routefold.config.objects import Given
from routefold.errors import InputError, require_flag, unknown_key

# `_convert_` asks for plain containers, which is all that we hand over.
SPECIAL = ("_target_", "_args_", "_partial_", "_recursive_", "_convert_")


def build(node: Any, **extra: Any) -> Any:
    """Honours Hydra's special keys. `extra` replaces or adds arguments of the outermost object."""
    if isinstance(node, Given):
        if extra:
            raise InputError(f"{node.name} is a finished object, and this run has to set its {', '.join(extra)}")
        return node.value
    if isinstance(node, list):
        return [build(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "_target_" not in node:
        return {key: build(value) for key, value in node.items()}
    name, known = node["_target_"], parameters(node["_target_"])
    for key in ("_partial_", "_recursive_"):
        require_flag(f"{name}: {key}", node.get(key, False))
    given = {key: value for key, value in node.items() if key not in SPECIAL and key not in extra}
    for key in given:
        if known is not None and key not in known:
            raise InputError(f"{name}: {unknown_key(key, known)}")
    named = build(given) if node.get("_recursive_", True) else given
    call = partial(_target(name), *build(node.get("_args_", [])), **named, **extra)
    return call if node.get("_partial_") else _checked(name, call)()


def parameters(name: str) -> list[str] | None:
    """The keys that a `_target_` takes; None if it takes any, or does not say."""
    target = _target(name)
    try:
        found = inspect.signature(target).parameters.values()
    except ValueError:  # a class written in C has no signature
        return None
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in found):
        return None
    return [parameter.name for parameter in found if parameter.kind is not parameter.VAR_POSITIONAL]


def _target(name: str) -> Any:
    try:
        target = get_object(name)
    except (ImportError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"_target_ {name} cannot be imported: {error.__cause__ or error}") from None
    if not callable(target):
        raise InputError(f"_target_ {name} is not a class or a function")
    return target


def _checked(name: str, call: partial) -> partial:
    try:
        inspect.signature(call.func).bind(*call.args, **call.keywords)
    except TypeError as error:
        raise InputError(f"{name}: {error}") from None
    except ValueError:
        pass
    return call
