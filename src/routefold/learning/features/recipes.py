"""Recording how an object of a user's class was made, so that a weights file can rebuild it without an import."""

import inspect
import math
from collections.abc import Iterator
from functools import partial
from typing import Any, Self

from routefold.errors import InputError
from routefold.former.objects import first_name

_OBJECT = "_object_"  # stands for an argument that JSON cannot hold


class Remembered:
    """A base class whose objects record the arguments of their constructor."""

    def __new__(cls, *positional: Any, **named: Any) -> Self:
        made = super().__new__(cls)
        if positional or named:
            vars(made)["_made_with"] = _by_name(cls, positional, named)
        return made


def class_name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def same_class(name: str, other: str) -> bool:
    """Whether two full class names agree apart from the module, since a class may move out of a notebook."""
    return name.rpartition(".")[2] == other.rpartition(".")[2]


def arguments_of(made: Remembered) -> dict[str, Any]:
    return vars(made).get("_made_with", {})


def is_recorded(argument: Any) -> bool:
    return not (isinstance(argument, dict) and _OBJECT in argument)


def remake(base: type, name: str, arguments: dict[str, Any] | None, maker: partial | None, group: str) -> Any:
    """Build an object of the class `name`, with the `arguments` that a weights file records.

    `maker` is a partial of the class, and supplies any arguments that the file could not record. Without it, the class
    must be a subclass of `base` that the program has already defined or imported.
    """
    if maker is None:
        loaded = [kind for kind in _subclasses(base) if same_class(class_name(kind), name)]
        exact = [kind for kind in loaded if class_name(kind) == name]
        if not exact and len(set(map(class_name, loaded))) != 1:
            raise InputError(
                f"needs the class {name}, which a weights file may not import; give the --config-dir whose "
                f"{group}/ has a config that names that class, or in Python import it first"
            )
        maker = partial((exact or loaded)[-1])  # a notebook may have defined it several times
        if arguments is None:
            raise InputError(f"does not record the arguments of {name}; choose the {group} config that has them")
    plain = {key: value for key, value in (arguments or {}).items() if is_recorded(value)}
    if lacking := [key for key in arguments or {} if key not in plain and key not in maker.keywords]:
        raise InputError(f"cannot record the argument {lacking[0]} of {name}; choose the {group} config that has it")
    supplied = {key: value for key, value in maker.keywords.items() if arguments is None or key in arguments}
    try:
        return maker.func(*maker.args, **supplied | plain)
    except TypeError as error:
        raise InputError(f"was made with the arguments {plain}, which {name} does not take: {error}") from None


def _by_name(kind: type, positional: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
    parameters = list(inspect.signature(kind.__init__).parameters.values())[1:]  # type: ignore[misc]
    names = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    found = dict(zip(names, positional)) | named | ({"*args": positional} if len(positional) > len(names) else {})
    return {
        key: value if _is_plain(value) and key != "*args" else {_OBJECT: first_name(type(value))}
        for key, value in found.items()
    }


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return all(type(key) is str and _is_plain(item) for key, item in value.items())
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, str) or (type(value) is float and math.isfinite(value))


def _subclasses(base: type) -> Iterator[type]:
    kinds: list[type] = base.__subclasses__()
    for kind in kinds:
        yield kind
        yield from _subclasses(kind)
