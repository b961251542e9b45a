"""The solver that trains a network, where the user names the network alone."""

from collections.abc import Sequence

from hydra.types import RunMode

from routefold.config.composing import Configs
from routefold.config.overrides import key_of

# These networks learn from routes, which the pipeline's oracle does not give.
_TEACHERS = {"scorer=successor": "solver=exchange"}
_TEACHERS |= dict.fromkeys(("scorer=refolder", "scorer=generalist"), "solver=refolding")
# Only refolding has rollouts to learn from.
_TEACHERS |= {f"algorithm={name}": "solver=refolding" for name in ("reinforce", "best_of_k", "stages")}


def teachers(configs: Configs, overrides: Sequence[str]) -> list[str]:
    """The overrides to put before those of `routefold train`. An experiment's refolding solver teaches either."""
    found = [solver for scorer, solver in _TEACHERS.items() if scorer in overrides][-1:]
    if not found or any(override.startswith("solver=") for override in overrides):
        return []
    if experiment := [override for override in overrides if key_of(override) == "experiment"]:
        composed = configs.loader().load_configuration(configs.name, experiment, RunMode.MULTIRUN)
        if composed.hydra.runtime.choices.get("solver") == "refolding":
            return []
    return found
