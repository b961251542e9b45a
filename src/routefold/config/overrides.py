"""Command-line arguments as users type them, made fit for Hydra's grammar."""

import os
import re
from importlib import resources

from routefold.config.shorthands import is_weights_file
from routefold.data.drafts.options import LISTS
from routefold.errors import InputError

_TEXT_KEYS = (
    "instance solution out runs matrix sheet candidates scheduler entity project dataset.path scorer.weights "
    "scorer.file test.dataset.path solver.start sampler.folder sampler.ledger_folder logger.project logger.entity "
    "logger.name logger.group logger.notes distances depot fleet qubos qubo samples submission.submitter "
    "submission.affiliation submission.reference submission.remarks submission.hardware submission.date "
    "validation.dataset.path validation.dataset.references"
).split()
_SWEEP_FLAGS = ("-m", "--multirun")
_FLAGS_WITH_VALUE = "-c --cfg -p --package -cd --config-dir -cp --config-path -cn --config-name -i --info".split()
_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""


def for_hydra(command: str, arguments: list[str]) -> list[str]:
    """Flags first, since Hydra rejects one between two overrides, and paths quoted."""
    flags, overrides = [], []
    # A script with Windows line ends leaves a carriage return on its last argument, or as one.
    arguments = [argument.rstrip("\r\n") for argument in arguments if argument != "\r"]
    is_sweep = any(flag in arguments for flag in _SWEEP_FLAGS)
    for before, argument in zip(["", *arguments], arguments):
        if argument.startswith("-") or (before in _FLAGS_WITH_VALUE and "=" not in argument):
            flags.append(argument)
        elif "=" in argument or argument.startswith("~"):
            overrides.append(_quoted(_whether_new_or_not(argument), is_sweep))
        else:
            raise InputError(f"{argument!r} is not of the form key=value; see routefold {command} --help")
    return flags + overrides


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def is_group(key: str) -> bool:
    """Of any command."""
    return key.isidentifier() and (resources.files("routefold.conf") / key).is_dir()


def _whether_new_or_not(override: str) -> str:
    """Hydra refuses + for a key that exists, so a command line would break once a release lists its key."""
    key, _, value = override.partition("=")
    if not key.startswith("+") or key.startswith("++") or "/" in key or "@" in key:
        return override
    if "." in key:
        return f"+{override}"
    return override[1:] if is_group(key[1:]) and not value.startswith("{") else override


def _quoted(override: str, is_sweep: bool) -> str:
    key, _, value = override.partition("=")
    is_list = key in LISTS and (key.endswith(".ignore") or "," in value)  # one heading may stand in brackets
    if is_list and (listed := re.fullmatch(r"\[(.*)\]", value)):
        headings = re.findall(rf"\s*((?:{_QUOTED})(?=\s*(?:,|$))|[^,]+)", listed[1])
        return f"{key}=[{','.join(literal(heading.strip()) for heading in headings)}]"
    if key == "scorer":
        return f"{key}={','.join(literal(each) if is_weights_file(each) else each for each in _values(value))}"
    is_text = key.lstrip("+") in _TEXT_KEYS or key.startswith(("columns.", "fleet_columns."))
    if key == "depot" and re.fullmatch(r"\[[-+\d.eE, \[\]]*\]", value):  # a place, not a name
        return override
    if not is_text or value == "null" or (key == "sheet" and value.isdecimal()):
        return override
    if not value:
        raise InputError(f"{key}= needs a value")
    values = _values(value) if is_sweep and key != "out" else [value]
    return f"{key}={','.join(map(literal, values))}"


def _values(swept: str) -> list[str]:
    return re.findall(rf"(?:{_QUOTED})(?=,|$)|[^,]+", swept)


def literal(value: str) -> str:
    """Quoted for Hydra, and with `${` escaped for OmegaConf. Quotes that the user added are taken off first."""
    if re.fullmatch(_QUOTED, value):
        value = value[1:-1].replace("\\" + value[0], value[0])
    value = os.path.expanduser(value)  # noqa: PTH111 (Path would also rewrite what is no path)
    value = re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    return "'" + re.sub(r"(\\*)('|$)", lambda found: 2 * found[1] + found[2].replace("'", "\\'"), value) + "'"
