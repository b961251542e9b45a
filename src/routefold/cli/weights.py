"""Completing a network's config: with `features`, and with what its weights file says."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, open_dict

from routefold.errors import InputError

_PAPERS_DEFAULT = "sage"
_LOADER = "routefold.learning.scorer.load_scorer"


def offer_features(composed: DictConfig) -> None:
    """A network's config need not mention `features` to get them."""
    scorer = composed.get("scorer")
    if isinstance(scorer, DictConfig) and scorer.get("_target_") == _LOADER and composed.get("features") is not None:
        with open_dict(scorer):
            scorer.setdefault("features", "${features}")


def follow_weights(composed: DictConfig, overrides: dict[str, str], choices: dict[str, Any]) -> None:
    """Unless the user or a study chose a scorer, it is the file's. Either way the rows name the network that ran."""
    scorer = composed.get("scorer")
    if not isinstance(scorer, DictConfig) or not isinstance(network := scorer.get("network"), str):
        return
    if "scorer.network" in overrides:
        choices["scorer"] = network
        return
    by_study = (choices.get("experiment") or choices.get("method")) and network != _PAPERS_DEFAULT
    # A missing or corrupt file is the job's error, not that of the sweep which is being planned.
    if (path := scorer.get("weights")) and "scorer" not in overrides and not by_study:
        from routefold.learning.weights import read_weights

        with suppress(InputError):
            if (stored := read_weights(Path(str(path)).expanduser())).architecture and stored.name != network:
                scorer.network = choices["scorer"] = stored.name
