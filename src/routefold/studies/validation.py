"""Reading a training's `validation.json`: the gap of each round on a fixed set, beside the start and the baselines."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from routefold.errors import InputError
from routefold.runs.folder import VALIDATION_VERSION
from routefold.storage import read_versioned
from routefold.studies.statistics import Estimate


class Score(NamedTuple):
    gap: Estimate
    feasible: float | None
    groups: dict[str, Estimate]  # the gap of each family or variant

    def of(self, group: str | None) -> Estimate:
        return self.gap if group is None else self.groups.get(group, Estimate(None))


class Round(NamedTuple):
    number: int  # -1 for the starting weights
    algorithm: str
    minutes: float
    score: Score


@dataclass(frozen=True)
class Validation:
    instances: int
    max_calls: int | None
    calls_per_customer: float | None  # the exchange search's limit, in its place
    references: tuple[str, ...]  # where the reference costs came from
    groups: tuple[tuple[str, int], ...]  # each with its number of instances
    baselines: dict[str, Score]
    starts_from: str
    start: Round
    rounds: list[Round]
    kept: Round  # one of `rounds`, or `start`


def read_validation(folder: Path) -> Validation | None:
    """None for a training without a validation set."""
    if not (path := folder / "validation.json").exists():
        return None
    content = read_versioned(path, VALIDATION_VERSION)
    try:
        start = Round(-1, "", 0.0, _score(content["start"]))
        rounds = [
            Round(int(each["round"]), str(each["algorithm"]), float(each["minutes"]), _score(each))
            for each in content["rounds"]
        ]
        return Validation(
            int(content["instances"]),
            content["max_calls"],
            content.get("calls_per_customer"),
            tuple(map(str, content["references"])),
            tuple((name, int(each["instances"])) for name, each in content["start"]["groups"].items()),
            {name: _score(each) for name, each in content["baselines"].items()},
            str(content["starts_from"]),
            start,
            rounds,
            start if content["kept"] is None else {each.number: each for each in rounds}[content["kept"]],
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: is not the validation of a training ({type(error).__name__}: {error})") from None


def _score(content: dict[str, Any]) -> Score:
    return Score(_gap(content), content["feasible"], {name: _gap(each) for name, each in content["groups"].items()})


def _gap(content: dict[str, Any]) -> Estimate:
    return Estimate(*(None if content[key] is None else float(content[key]) for key in ("gap", "low", "high")))
