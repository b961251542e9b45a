"""A convolution of `torch_geometric.nn`, chosen by name."""

import difflib
import inspect
from collections.abc import Collection
from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.nn import conv

from routefold.errors import InputError
from routefold.learning.features.paper import PAIR_FEATURES
from routefold.learning.inference.architecture import Architecture, given

# The name may come from a weights file, so it is looked up in this fixed table and never imported.
_CONVOLUTIONS = {
    name: kind
    for name, kind in vars(conv).items()
    if isinstance(kind, type) and issubclass(kind, nn.Module) and kind is not conv.MessagePassing
}
_WIDTHS = ("in_channels", "out_channels", "channels")
_EDGE_WIDTHS = ("edge_dim", "in_edge_channels", "dim")


class NamedConvolution(nn.Module):
    """A graph convolution from `hidden` to `hidden` features. If it changes the width, a linear layer restores it."""

    def __init__(self, architecture: Architecture, edge_width: int = PAIR_FEATURES) -> None:
        super().__init__()
        name, width = str(architecture.conv), architecture.hidden
        if name not in _CONVOLUTIONS:
            raise InputError(f"scorer.conv={name} is no convolution of torch_geometric.nn{_hint(name, _CONVOLUTIONS)}")
        kind = _CONVOLUTIONS[name]
        parameters = inspect.signature(kind.__init__).parameters
        self.takes_edge_features = "edge_attr" in inspect.signature(kind.forward).parameters and (
            kind is conv.NNConv or any(key in parameters for key in _EDGE_WIDTHS)
        )
        arguments = self._arguments(kind, parameters, architecture, edge_width)
        try:
            self.convolution = kind(**arguments)
            # A trial run on three nodes shows whether it needs further inputs, and how wide its output is.
            edges = torch.tensor([[0, 1, 1, 2], [1, 0, 2, 1]])
            with torch.no_grad():
                found = self.eval()._convolve(torch.ones(3, width), edges, torch.ones(4, edge_width)).shape[1]
        except Exception as error:  # each convolution raises its own kinds of error
            raise InputError(
                f"scorer.conv={name} does not run on nodes, edges and edge features with the arguments in "
                f"scorer.conv_args ({type(error).__name__}: {error}); wrap it in a routefold.Network of your own"
            ) from None
        self.narrow = nn.Identity() if found == width else nn.Linear(found, width)
        self.train()

    def forward(self, nodes: Tensor, edges: Tensor, edge_features: Tensor | None = None) -> Tensor:
        return self.narrow(self._convolve(nodes, edges, edge_features))

    def _convolve(self, nodes: Tensor, edges: Tensor, edge_features: Tensor | None) -> Tensor:
        return self.convolution(nodes, edges, **{"edge_attr": edge_features} if self.takes_edge_features else {})

    def _arguments(self, kind: type, parameters: Any, architecture: Architecture, edge_width: int) -> dict[str, Any]:
        width, further = architecture.hidden, architecture.conv_args or {}
        ours: dict[str, Any] = dict.fromkeys(_WIDTHS, width)
        if self.takes_edge_features:
            ours |= dict.fromkeys(_EDGE_WIDTHS, edge_width)
        if "nn" in parameters:
            sizes = {conv.NNConv: (edge_width, width**2), conv.EdgeConv: (2 * width, width)}
            inputs, outputs = sizes.get(kind, (width, width))
            ours["nn"] = nn.Sequential(nn.Linear(inputs, width), nn.ReLU(), nn.Linear(width, outputs))
        ours = {key: value for key, value in ours.items() if key in parameters}
        if architecture.heads is not None and ("heads" not in parameters or "heads" in further):
            reason = "scorer.conv_args.heads is set too" if "heads" in further else f"{kind.__name__} has none"
            raise InputError(f"scorer.heads would have no effect: {reason}")
        free = [key for key in (*parameters, "aggr", "aggr_kwargs") if key not in (*ours, "self", "kwargs")]
        for key in further:
            if key not in free:
                raise InputError(f"scorer.conv_args.{key} cannot be set for {kind.__name__}{_hint(key, free)}")
        arguments = ours | given({"heads": architecture.heads}) | further
        for key in free:
            if key in parameters and key not in arguments and parameters[key].default is inspect.Parameter.empty:
                raise InputError(f"scorer.conv={kind.__name__} needs +scorer.conv_args.{key}=...")
        return arguments


def _hint(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(str(name), known, n=1)
    return f"; did you mean {close[0]}?" if close else ""
