"""Completing a network's config: with `features`, and with what its weights file says."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import DictConfig, OmegaConf, open_dict

from routefold.config.composing import Configs
from routefold.errors import InputError
from routefold.former.configs import current_target
from routefold.learning.features.recipes import is_recorded, same_class

if TYPE_CHECKING:
    from routefold.learning.networks.weights import Weights

_PAPERS_DEFAULT = "sage"
_LOADER, _FILE_LOADER = "routefold.learning.networks.scorer.load_scorer", "routefold.learning.networks.scorer.from_file"


def complete_scorer(composed: DictConfig, overrides: dict[str, str], choices: dict[str, Any], configs: Configs) -> None:
    """The rows then name the file that was chosen as a scorer, or else the network that ran."""
    scorer = composed.get("scorer")
    if not isinstance(scorer, DictConfig):
        return
    if (loader := current_target(scorer.get("_target_"))) not in (_LOADER, _FILE_LOADER):
        return
    with open_dict(scorer):
        if composed.get("features") is not None:  # a network's config need not mention them
            scorer.setdefault("features", "${features}")
        path = scorer.get("weights" if loader == _LOADER else "file")
        stored = _read(path)
        if loader == _LOADER:
            _follow_weights(scorer, stored, overrides, choices)
        elif path:
            choices["scorer"] = str(path)
        if stored is not None:
            _name_classes(scorer, stored, configs)


def weights_path(config: dict[str, Any]) -> str | None:
    """The file that `complete_scorer` read for this resolved config, if any."""
    scorer = config.get("scorer")
    path = scorer.get("weights") or scorer.get("file") if isinstance(scorer, dict) else None
    return str(path) if path and path != "shipped" else None


def allow_fall_back(composed: DictConfig, overrides: dict[str, str], choices: dict[str, Any]) -> None:
    """A network that `solve` chose by default may give way to savings. One that the user chose is always used."""
    if composed.command == "solve" and choices.get("scorer") == "successor" and not _is_chosen(overrides, choices):
        guidance = OmegaConf.select(composed, "solver.guidance")
        if isinstance(guidance, DictConfig) and "fall_back" in guidance and guidance.fall_back is None:
            guidance.fall_back = True


def unlike_solve(command: str, overrides: dict[str, str], choices: dict[str, Any]) -> str | None:
    """A notice, where the exchange search's default scorer is not the one that it has in `solve`."""
    has_savings = (choices.get("solver"), choices.get("scorer")) == ("exchange", "savings")
    if command not in ("evaluate", "embed") or not has_savings or _is_chosen(overrides, choices):
        return None
    return f"{command} runs solver=exchange with scorer=savings; add scorer=successor for the network that solve uses"


def _is_chosen(overrides: dict[str, str], choices: dict[str, Any]) -> bool:
    """Whether the user or a study chose the scorer."""
    is_typed = any(key.partition(".")[0] == "scorer" for key in overrides)
    return bool(is_typed or choices.get("experiment") or choices.get("method"))


def _read(path: object) -> "Weights | None":
    """A missing or corrupt file is the job's error, not that of the sweep which is being planned."""
    if not path:
        return None
    from routefold.learning.networks.weights import read_weights

    try:
        return read_weights(Path(str(path)).expanduser())
    except InputError:
        return None


def _follow_weights(
    scorer: DictConfig, stored: "Weights | None", overrides: dict[str, str], choices: dict[str, Any]
) -> None:
    """Unless the user or a study chose a scorer, it is the file's."""
    if not isinstance(network := scorer.get("network"), str):
        return
    by_study = (choices.get("experiment") or choices.get("method")) and network != _PAPERS_DEFAULT
    if "scorer.network" in overrides:
        choices["scorer"] = network
    elif stored and stored.architecture and stored.name != network and "scorer" not in overrides and not by_study:
        scorer.network = choices["scorer"] = stored.name


def _name_classes(scorer: DictConfig, stored: "Weights", configs: Configs) -> None:
    """A user's class is imported only because one of the user's configs names it. The file has its arguments."""
    from routefold.learning.features.sets import Unloaded

    if stored.architecture is None and scorer.get("network") is None:
        networks = {name: node.get("network") for name, node in configs.options("scorer").items()}
        scorer.network = _maker("scorer", networks, stored.name, stored.arguments)
    if isinstance(stored.features, Unloaded) and scorer.get("features") is None:
        record = stored.features.record
        scorer.features = _maker("features", configs.options("features"), record["name"], record["arguments"])


def _maker(group: str, nodes: dict[str, Any], name: str, arguments: dict[str, Any] | None) -> dict[str, Any] | None:
    """The config of a partial of the class `name`, with the arguments that the file could not record."""
    targets = {option: str(node.get("_target_")) for option, node in nodes.items() if isinstance(node, dict)}
    options = [option for option, target in targets.items() if target == name]
    options = options or [option for option, target in targets.items() if same_class(target, name)]
    lacking = None if arguments is None else [key for key, value in arguments.items() if not is_recorded(value)]
    makers = [
        {key: value for key, value in nodes[option].items() if lacking is None or key in ("_target_", *lacking)}
        for option in options
    ]
    if any(maker != makers[0] for maker in makers):
        raise InputError(
            f"the weights do not say whether they were made by {group}={' or '.join(options)}; "
            "choose that, and give the file as scorer.weights"
        )
    return makers[0] | {"_partial_": True} if makers else None
