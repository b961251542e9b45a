"""Every offered function and class says what it takes and what it returns."""

import inspect
import pkgutil
import re
from pathlib import Path

import pytest
from pytorch_lightning import LightningModule

import routefold

ROOT = Path(__file__).parents[1]


def _is_ours(thing):
    """Former names are kept, and no longer offered."""
    return bool(re.match(r"routefold(?!\.former)", getattr(thing, "__module__", None) or ""))


def offered():
    """By the name of its home, each function, class and public method."""
    texts = [path.read_text() for path in (*ROOT.glob("docs/**/*.md"), *ROOT.glob("conf/**/*.yaml"))]
    names = {name for text in texts for name in re.findall(r"\broutefold(?:\.\w+){2,}", text)}
    names |= {f"routefold.{name}" for name in routefold.__all__}
    things = [inspect.unwrap(thing) for thing in map(pkgutil.resolve_name, names) if callable(thing)]
    for kind in [thing for thing in things if isinstance(thing, type)]:
        hooks = dir(LightningModule) if issubclass(kind, LightningModule) else ()  # Lightning describes these
        public = [name for name in dir(kind) if name == "__call__" or not name.startswith("_")]
        things += [getattr(kind, name) for name in public if name not in hooks]
    ours = [each for each in things if (inspect.isroutine(each) or isinstance(each, type)) and _is_ours(each)]
    return {f"{each.__module__}.{each.__qualname__}": each for each in ours}


def faults(thing, contracts):
    """A method may refer to the one that it implements, and is then held to that one's docstring."""
    text = inspect.getdoc(thing) or ""
    if (named := re.search(r"See `(\w+\.\w+)`\.$", text)) and named[1] in contracts:
        text = inspect.getdoc(contracts[named[1]]) or ""
    if not text or text.startswith(f"{thing.__name__}("):  # a dataclass writes its signature there
        return ["no docstring"]
    is_class = isinstance(thing, type)
    takes_nothing = is_class and (getattr(thing, "_is_protocol", False) or not _is_ours(thing.__init__))
    signature = inspect.Signature() if takes_nothing and not issubclass(thing, tuple) else inspect.signature(thing)
    taken = [name for name in signature.parameters if name != "self" and not name.startswith("_")]
    section = re.search(r"^Args:\n((?:    .*\n?)+)", text, re.MULTILINE)
    entries = re.findall(r"^    ([*\w, ]+?): \S", section[1], re.MULTILINE) if section else []
    entries = [entry for entry in entries if not entry.startswith(" ")]
    described = [name.strip("* ") for entry in entries for name in entry.split(",")]
    is_open = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    found = [f"{name} is not described" for name in taken if name not in described]
    found += [f"{name} is no parameter" for name in described if name not in taken and not is_open]
    if not is_class and signature.return_annotation not in (None, "None") and "\nReturns:\n" not in text:
        found.append("no Returns")
    return found


def test_each_offered_callable_describes_its_parameters_and_its_result():
    things = offered()
    assert {"routefold.api.solve", "routefold.qubo.encoding.Qubo.decode"} <= things.keys()
    contracts = {thing.__qualname__: thing for thing in things.values()}
    assert not {name: found for name, thing in sorted(things.items()) if (found := faults(thing, contracts))}


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (None, ["no docstring"]),
        ("Adds.\n\nArgs:\n    a, b: Terms.\n\nReturns:\n    The sum.", []),
        ("Adds.\n\nArgs:\n    a, c: Terms.", ["b is not described", "c is no parameter", "no Returns"]),
    ],
)
def test_a_docstring_that_has_drifted_is_found(text, found):
    def add(a, b) -> int: ...

    add.__doc__ = text
    assert faults(add, {}) == found
