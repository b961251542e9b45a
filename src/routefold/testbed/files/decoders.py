"""What turns a QUBO's samples into routes, as JSON."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.instance import Instance
from routefold.qubo.arcs import ArcQubo
from routefold.qubo.encoding import Qubo
from routefold.qubo.link import LinkQubo
from routefold.qubo.posed.exchanges import Exchange, ExchangeQubo, Gap
from routefold.qubo.posed.fleets import SKIPPED, FleetExchangeQubo, FleetPoolQubo, FleetQubo
from routefold.qubo.posed.qubo import PosedQubo, relabelled
from routefold.qubo.position import PositionQubo
from routefold.qubo.set_partition import PoolQubo
from routefold.storage import read_versioned
from routefold.testbed.files.foreign import FAULTS
from routefold.testbed.files.instances import read_instance
from routefold.testbed.files.models import uncompressed

FORMAT_VERSION = 1
FOLDER, INSTANCES = "decoders", "instances"
_AROUND = ("members", "kept", "incumbent", "beta_range", "ends_greedy")  # as `PosedQubo` has them


class Decoder(NamedTuple):
    posed: PosedQubo
    instance: Instance


def as_data(posed: PosedQubo) -> dict[str, Any] | None:
    """None for an encoding that is not ours, whose decoding is code."""
    qubo: Any = posed.qubo
    if type(qubo) is PositionQubo:
        layout = {"kind": "positions", "slots": qubo.slots.tolist(), "slack": qubo.slack.tolist()}
    elif type(qubo) in (ArcQubo, LinkQubo):
        layout = {"kind": "arcs", "arcs": qubo.arcs.tolist()}
    elif type(qubo) in (PoolQubo, FleetPoolQubo):
        layout = {"kind": "routes", "routes": [list(map(int, route)) for route in qubo.pool]}
    elif type(qubo) in (ExchangeQubo, FleetExchangeQubo):
        layout = {"kind": "exchanges", "routes": qubo.routes, "exchanges": qubo.exchanges}
    else:
        return None
    if isinstance(qubo, FleetPoolQubo | FleetExchangeQubo):
        layout |= {"groups": list(qubo.groups), "kept_groups": posed.kept_groups}
    if isinstance(qubo, FleetExchangeQubo):
        layout["changes"] = qubo.changes
    around = {name: getattr(posed, name) for name in ("labels", *_AROUND)}
    return layout | around


def decoder_path(qubo: Path) -> Path:
    """Where an export keeps the decoder of a file in its `qubos/`."""
    return qubo.resolve().parent.parent / FOLDER / f"{uncompressed(qubo).stem}.json"


def read_decoder(qubo: Path, bqm: dimod.BinaryQuadraticModel, instances: dict[Path, Instance]) -> Decoder | None:
    """The decoder of `bqm`, which is the model in the file `qubo`. None if there is none.

    `instances` keeps those that have been read. Raises InputError if the decoder is damaged, or is another model's.
    """
    if not (path := decoder_path(qubo)).exists():
        return None
    content = read_versioned(path, FORMAT_VERSION)
    try:
        if content["labels"] != list(bqm.variables):
            raise InputError(f"{path}: does not fit {qubo}, which has other variables or has them in another order")
        if (source := path.parent.parent / INSTANCES / Path(content["instance"]).name) not in instances:
            instances[source] = read_instance(source)
        around = (content[name] for name in _AROUND)
        layout = _qubo(content, relabelled(bqm), instances[source])
        posed = replace(PosedQubo(layout, *around), kept_groups=content.get("kept_groups", []))
        if posed.labels != content["labels"] or not set(posed.incumbent) <= set(range(bqm.num_variables)):
            raise ValueError("its parts disagree")
        _require_groups(posed, instances[source])
        check(instances[source], *posed.plan(np.ones(bqm.num_variables, np.int8), instances[source]))
    except InputError:
        raise
    except FAULTS as error:
        raise InputError(f"{path}: is damaged ({type(error).__name__}: {error})") from None
    return Decoder(posed, instances[source])


def _require_groups(posed: PosedQubo, instance: Instance) -> None:
    """Of a day with a fleet, and only of such a day, every route has a group that the fleet has."""
    qubo: Any = posed.qubo
    if isinstance(qubo, FleetQubo) != (instance.fleet is not None):
        raise ValueError("only one of it and its instance has a fleet")
    if instance.fleet is not None:
        changed = [group for each in getattr(qubo, "changes", ()) for _, group in each]
        driven = {*posed.kept_groups, *changed, *set(qubo.groups) - {SKIPPED}}
        if len(posed.kept_groups) != len(posed.kept) or not driven <= set(range(len(instance.fleet.alike))):
            raise ValueError("its vehicles are not those of its instance")


def _qubo(content: dict[str, Any], bqm: dimod.BinaryQuadraticModel, instance: Instance) -> Qubo:
    if content["kind"] == "positions":
        return PositionQubo(bqm, instance, np.array(content["slots"], int), np.array(content["slack"], int))
    if content["kind"] == "arcs":
        return ArcQubo(bqm, np.array(content["arcs"], int))
    if content["kind"] == "routes":
        pool = bqm, list(map(tuple, content["routes"])), np.zeros(bqm.num_variables)
        return FleetPoolQubo(*pool, content["groups"]) if "groups" in content else PoolQubo(*pool)
    exchanges = [Exchange(Gap(*one), Gap(*other), turned) for one, other, turned in content["exchanges"]]
    if "groups" in content:
        return FleetExchangeQubo(bqm, content["routes"], exchanges, content["groups"], content["changes"])
    return ExchangeQubo(bqm, content["routes"], exchanges)
