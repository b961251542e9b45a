"""The `routefold` command."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from routefold.jobs.context import exits
from routefold.version import __version__

COMMANDS = {
    "solve": "solve one instance",
    "check": "check anyone's solution",
    "train": "train a scorer by expert iteration",
    "evaluate": "solve a grid of instances, sizes and seeds",
    "embed": "embed QUBOs in QPU graphs, offline",
    "export": "save the QUBOs that a solver poses",
    "decode": "turn samples of an exported QUBO into checked routes",
    "benchmark": "time samplers on fixed QUBOs",
    "report": "tables, tests and figures for a run or a sweep",
    "dashboard": "save the dashboard to your W&B project",
    "sync": "send offline runs to W&B, also after they were copied here",
    "compile": "compile the solvers for this machine, on all cores",
}
_COMPLETION_FLAGS = ("-sc", "--shell-completion")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit code."""
    command, *rest = (sys.argv[1:] if arguments is None else arguments) or [""]
    if command in ("-h", "--help"):
        print(_usage())
        return exits.DONE
    if command == "--version":
        print(__version__)
        return exits.DONE
    if command in _COMPLETION_FLAGS or (command in COMMANDS and rest[:1] and rest[0] in _COMPLETION_FLAGS):
        return exits.guarded(lambda: _complete([word for word in rest if word not in _COMPLETION_FLAGS]))
    if command not in COMMANDS:
        print(f"error: unknown command {command!r}\n" if command else "", _usage(), sep="", file=sys.stderr)
        return exits.BAD_INPUT
    for stream in (sys.stdout, sys.stderr):
        # A stop's name must not crash a terminal that cannot show it.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        _spare_the_collector()
        warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"  # without a line of our source
    return exits.guarded(lambda: _launch(command, rest))


def _spare_the_collector() -> None:
    """Searching the libraries' objects for garbage, as they load and again at exit, is a third of a short run."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _launch(command: str, arguments: list[str]) -> int:
    from routefold.jobs import launching

    flags = launching.parse(command, arguments)
    if flags.help:
        from routefold.cli.help import help_text

        print(help_text(command, launching.configs_of(command, flags), flags.overrides, flags.resolve))
        return exits.DONE
    if launching.only_informs(flags):
        return _inform(command, arguments, flags.overrides)
    return launching.launch(command, flags).code


def _complete(arguments: list[str]) -> int:
    from routefold.cli.completion import complete

    complete(arguments, list(COMMANDS))
    return exits.DONE


def _inform(command: str, arguments: list[str], overrides: list[str]) -> int:
    """`--cfg` and `--info` are Hydra's own."""
    import hydra

    from routefold.config import composing
    from routefold.config.overrides import for_hydra
    from routefold.config.shorthands import spelt_out

    os.environ["HYDRA_FULL_ERROR"] = "1"  # makes Hydra raise, so that the message can be ours
    composing.offer_folders(None, None)
    flags = [argument for argument in for_hydra(command, arguments) if argument not in overrides]
    given, sys.argv = sys.argv, [f"routefold {command}", *flags, *spelt_out(overrides)]
    try:
        hydra.main(composing.SHIPPED, command, version_base="1.3")(lambda config: None)()
    finally:
        sys.argv = given
    return exits.DONE


def _usage() -> str:
    commands = "".join(f"  {name:<10} {purpose}\n" for name, purpose in COMMANDS.items())
    return (
        f"usage: routefold COMMAND [key=value ...]\n\n{commands}\n"
        "routefold COMMAND --help gives a command's examples and main keys.\n"
        'eval "$(routefold -sc install=bash)" turns on tab completion; there are also zsh and fish.'
    )
