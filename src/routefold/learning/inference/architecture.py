"""The kind and sizes of a built-in network, as a config asks for them and a weights file records them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from routefold.errors import InputError, require_choice, require_number, require_whole

STOPPING_DEPTHS = (0.7, 0.5, 0.35, 0.2)  # the shares of nodes left, at which a stopping head predicts the cost
RETIRED_POLICY = "exchange_policy."  # begins the names of the tensors of a small network that once rated exchanges

_PAPERS = {"hidden": 64, "layers": 2, "dropout": 0.1, "rivals": None}
# The default sizes of a new network that has one of the paper's trunks, but other features than the paper's.
ON_OTHER_FEATURES: dict[str, Any] = {"hidden": 24, "dropout": 0.0, "rivals": 3}
DEFAULTS: dict[str, dict[str, Any]] = {
    "sage": _PAPERS,
    "gat": {**_PAPERS, "heads": 4},
    "gcn": _PAPERS,
    "gnn": {**_PAPERS, "heads": None, "conv": "TransformerConv", "conv_args": None},
    "successor": {"hidden": 32, "layers": 6, "dropout": 0.0},
}


@dataclass(frozen=True)
class Architecture:
    name: str
    hidden: int
    layers: int
    dropout: float
    heads: int | None = None
    conv: str | None = None  # a convolution of torch_geometric.nn
    conv_args: dict[str, Any] | None = None
    rivals: int | None = None  # layers of the head that pass messages between links that share a node

    def __post_init__(self) -> None:
        require_whole("scorer.hidden", self.hidden)
        require_whole("scorer.layers", self.layers, least=0)
        require_number("scorer.dropout", self.dropout, most=1.0)
        if self.heads is not None:
            require_whole("scorer.heads", self.heads)
        if self.rivals is not None:
            require_whole("scorer.rivals", self.rivals, least=0)
        if not isinstance(self.conv, str | None):
            raise InputError(f"scorer.conv must be the name of a convolution, not {self.conv!r}")
        if not isinstance(self.conv_args, dict | None):
            raise InputError(f"scorer.conv_args must map the convolution's arguments to values, not {self.conv_args!r}")

    @classmethod
    def named(cls, name: str, **sizes: Any) -> "Architecture":
        """The architecture of the network `name`. A size that is None or missing takes that network's default."""
        require_choice("scorer.network", name, DEFAULTS)
        for key in (sizes := given(sizes)):
            if key not in DEFAULTS[name]:
                raise InputError(f"scorer.{key} would have no effect: scorer={name} takes {', '.join(DEFAULTS[name])}")
        return cls(name, **DEFAULTS[name] | sizes)

    @property
    def sizes(self) -> dict[str, Any]:
        return {key: value for key, value in given(asdict(self)).items() if key != "name"}


def given(sizes: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in sizes.items() if value is not None and value != {}}


def paces_search(tensors: Mapping[str, Any], prefix: str = "") -> bool:
    """Whether these weights were trained on the exchange search. Older ones show it by having a trained policy."""
    marks = (tensors.get(prefix + name) for name in ("paces_search", f"{RETIRED_POLICY}2.weight"))
    return any(mark is not None and bool(mark.any()) for mark in marks)
