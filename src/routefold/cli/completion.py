"""Tab completion. Hydra's plugins do the work, but they know nothing of the command after the program's name."""

import contextlib
import os
import sys
from collections.abc import Sequence
from unittest import mock

from hydra._internal.hydra import Hydra
from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from routefold.config.composing import Configs, offer_folders
from routefold.config.overrides import for_hydra
from routefold.config.shorthands import spelt_out
from routefold.errors import InputError, require_choice


def complete(arguments: list[str], commands: Sequence[str]) -> None:
    """Answer `routefold -sc ACTION=SHELL`. For a query, the shell has put the line so far into COMP_LINE."""
    action, _, shell = " ".join(arguments).partition("=")
    require_choice("the word after -sc", action, ("install", "uninstall", "query"))
    # The last word is the one being typed, and is empty after a space.
    line = os.environ.get("COMP_LINE", "")
    _, *words = (line or "routefold").split() + [""] * (not line[-1:].strip())
    command = words[0] if words and words[0] in commands else commands[0]
    plugins = Hydra.get_shell_to_plugin_map(Configs(command).loader())
    require_choice(f"-sc {action}", shell, sorted(plugins))
    if action != "query":
        with mock.patch.object(sys, "argv", ["routefold"]):
            getattr(plugins[shell][0], action)()
    elif len(words) < 2:
        print("\n".join(name for name in commands if name.startswith("".join(words))))
    elif words[0] in commands:
        offer_folders(None, None)
        # A line that is wrong so far has no completions, and an error message would garble it.
        with contextlib.suppress(InputError, HydraException, OmegaConfBaseException):
            typed = spelt_out(for_hydra(command, words[1:-1]))
            with mock.patch.dict(os.environ, COMP_LINE=" ".join(["routefold", *typed, words[-1]])):
                if not words[-1].startswith("-"):
                    plugins[shell][0].query(config_name=command)
