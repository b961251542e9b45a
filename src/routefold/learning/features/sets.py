"""The base class of feature sets, the sets that ship, and how a weights file records a set."""

import json
from abc import ABC, abstractmethod
from functools import cache, partial
from typing import Any

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.data.reading import read
from routefold.errors import InputError
from routefold.learning.features import links, paper, rules
from routefold.learning.features.recipes import Remembered, arguments_of, class_name, remake, same_class
from routefold.problem.instance import Instance

Tables = tuple[np.ndarray, np.ndarray]


class Features(Remembered, ABC):
    """A set of input features for a network. Subclass it and write `compute`."""

    def __init__(self) -> None:
        """Take no arguments. Without this method, `Remembered` would let a subclass accept and ignore any."""

    @abstractmethod
    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        """Compute the features of the nodes and of the pairs.

        Args:
            instance: The instance to score, whose nodes may already be folded.
            pairs: The candidate folds. A row (i, j) asks whether node j should directly follow node i.

        Returns:
            Two arrays: one with a row for each node, the depot first, and one with a row for each pair. The number of
            columns must be the same for every instance, and their values should be of the order of 1.
        """


class PaperFeatures(Features):
    """The paper's features: 11 for a node and 8 for a pair."""

    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        return paper.merge_features(instance, pairs, paper.edges_of(pairs, instance.nodes))


class LinkFeatures(Features):
    """Features that do not depend on units or coordinates: 15 for a node and 18 for a directed link."""

    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        return links.link_features(instance, pairs)


class RuleFeatures(Features):
    """The features of `links` and the effects of the routing rules: 34 for a node and 29 for a directed link."""

    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        return rules.rule_features(instance, pairs)


class Unloaded(Features):
    """A placeholder for features of a user's class, of which only a weights file's record is known so far."""

    def __init__(self, record: dict[str, Any]) -> None:
        self.record = record

    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        raise InputError(f"the features {self.record['name']} are not loaded; open their weights with load_scorer")


PAPER, LINKS, RULES = PaperFeatures(), LinkFeatures(), RuleFeatures()
_NAMES: dict[type, str] = {PaperFeatures: "paper", LinkFeatures: "links", RuleFeatures: "rules"}
_SHIPPED = {"paper": PAPER, "links": LINKS, "rules": RULES}
_WIDTHS = {name: (each.NODE_FEATURES, each.PAIR_FEATURES) for name, each in zip(_SHIPPED, (paper, links, rules))}
OF_LEVELS = {LinkFeatures: links.level_features, RuleFeatures: rules.level_features}
"""The feature sets that can be computed directly from a refolding's `Level`, without making an `Instance` of it."""


def default_for(network: str) -> Features:
    return LINKS if network == "successor" else PAPER


def chosen(features: Features | str) -> Features:
    """The feature set that a caller gave, as an object or by the name of a shipped set."""
    if isinstance(features, str) and features in _SHIPPED:
        return _SHIPPED[features]
    if not isinstance(features, Features):
        found = repr(features) if isinstance(features, str) else type(features).__name__
        raise InputError(f"features must be paper, links, rules or a routefold.Features, not {found}")
    return features


def name_of(features: Features) -> str:
    if isinstance(features, Unloaded):
        return features.record["name"]
    return _NAMES.get(type(features)) or class_name(type(features))


def tables(features: Features, instance: Instance, pairs: np.ndarray) -> Tables:
    """Call `compute`. The result of a user's class is checked, and converted to float32."""
    found = features.compute(instance, pairs)
    if type(features) in _NAMES:
        return found
    name = f"{type(features).__name__}.compute"
    if not isinstance(found, tuple | list) or len(found) != 2:
        raise InputError(f"{name} must return two arrays, of the nodes and of the pairs")
    of_nodes, of_pairs = (np.array(table, np.float32, order="C") for table in found)
    for table, rows, what in ((of_nodes, instance.nodes, "nodes"), (of_pairs, len(pairs), "pairs")):
        if table.ndim != 2 or len(table) != rows or not table.shape[1]:
            raise InputError(f"{name} must return a row for each of {rows} {what}, and returned shape {table.shape}")
        if not (finite := np.isfinite(table).all(axis=0)).all():
            raise InputError(f"{name}: column {finite.argmin()} of the {what} is not finite on {instance.name}")
    now = of_nodes.shape[1], of_pairs.shape[1]
    if now != (before := vars(features).setdefault("_widths", now)):
        raise InputError(f"{name} gave {before} columns for nodes and pairs, and now {now} on {instance.name}")
    return of_nodes, of_pairs


def widths(features: Features) -> tuple[int, int]:
    """The number of columns for a node and for a pair."""
    if isinstance(features, Unloaded):
        return tuple(features.record["widths"])
    if type(features) in _NAMES:
        return _WIDTHS[name_of(features)]
    if "_widths" not in vars(features):
        tables(features, *trial())
    return vars(features)["_widths"]


@cache
def trial() -> tuple[Instance, np.ndarray]:
    """A small instance and its pairs, to try a user's class on."""
    instance = read("generated-R1-25-0")
    return instance, TO_THE_END.candidates(instance)


def record_of(features: Features) -> dict[str, Any]:
    if isinstance(features, Unloaded):
        return features.record
    record = {"name": name_of(features), "arguments": arguments_of(features), "widths": widths(features)}
    return json.loads(json.dumps(record, sort_keys=True))


def from_record(record: dict[str, Any]) -> Features:
    name, arguments, (of_nodes, of_pairs) = str(record["name"]), dict(record["arguments"]), map(int, record["widths"])
    return _SHIPPED.get(name) or Unloaded({"arguments": arguments, "name": name, "widths": [of_nodes, of_pairs]})


def for_weights(stored: Features, given: Features | str | partial | None) -> Features:
    """Return the features on which stored weights run, and refuse `given` features that differ from them.

    If `given` is a partial, it supplies the class, which is built with the stored arguments.
    """
    record = record_of(stored)
    if given is None or isinstance(given, partial):
        if not isinstance(stored, Unloaded):
            return stored
        given = remake(Features, record["name"], record["arguments"], given, "features")
    found = record_of(features := chosen(given))
    if not same_class(found["name"], record["name"]):
        raise InputError(f"was trained with features={record['name']}, not {found['name']}")
    for key, what in (("arguments", "the arguments"), ("widths", "these numbers of columns for nodes and pairs:")):
        if found[key] != record[key]:
            raise InputError(f"was trained with features={record['name']} with {what} {record[key]}, not {found[key]}")
    return features
