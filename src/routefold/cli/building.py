"""Building plain objects from resolved config, by `_target_`.

Hydra's `instantiate` would resolve the config again, which spoils a path that holds `${`, and would wrap our
input errors in its own.
"""

import inspect
from functools import partial
from typing import Any

from hydra.utils import get_object

from routefold.errors import InputError


def build(node: Any, **extra: Any) -> Any:
    """Honours `_target_`, `_args_` and `_partial_`. `extra` replaces or adds arguments of the outermost object."""
    if isinstance(node, list):
        return [build(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "_target_" not in node:
        return {key: build(value) for key, value in node.items()}
    name = node["_target_"]
    try:
        target = get_object(name)
    except (ImportError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"_target_ {name} cannot be imported: {error.__cause__ or error}") from None
    named = {key: build(value) for key, value in node.items() if not key.startswith("_") and key not in extra}
    call = partial(target, *build(node.get("_args_", [])), **named, **extra)
    if node.get("_partial_"):
        return call
    try:
        inspect.signature(target).bind(*call.args, **call.keywords)
    except TypeError as error:
        raise InputError(f"{name}: {error}") from None
    except ValueError:  # a class written in C has no signature to check
        pass
    return call()
