"""The trunk of `successor` as a single torch operation, whose forward and backward passes are compiled by Numba."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad
from torch_geometric.data import Data

from routefold.learning.inference import successor
from routefold.learning.inference.gradient import gradient


def trunk(network: nn.Module, graph: Data) -> tuple[Tensor, Tensor]:
    """Run the trunk, and return the links' logits and the nodes' states. Only the logits have a gradient."""
    return _Trunk.apply(graph.x, graph.pair_features, graph.pair_index.T, *_packed(network))


class _Trunk(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, *tensors: Tensor) -> tuple[Tensor, Tensor]:
        of_nodes, of_pairs, pairs, *tables = (each.detach().contiguous().numpy() for each in tensors)
        weights = successor.Packed(tables[1].shape[1], *tables)
        tape = successor.new_tape(len(weights.link), len(of_nodes), len(pairs), weights.width)
        logits, nodes = map(torch.from_numpy, successor.forward(weights, of_nodes, of_pairs, pairs, True, tape))
        context.recorded = weights, tape, of_nodes, of_pairs, pairs
        context.mark_non_differentiable(nodes)
        return logits, nodes

    @staticmethod
    def backward(context: Any, *d_results: Tensor) -> tuple[Tensor | None, ...]:
        tables = gradient(*context.recorded, d_results[0].contiguous().numpy())  # type: ignore[call-arg]
        return None, None, None, *map(torch.from_numpy, tables)


def _packed(network: nn.Module) -> list[Tensor]:
    """The same tables as `successor.packed`, built in torch so that gradients flow back to the parameters."""
    own: dict[str, Tensor] = dict(network.named_parameters())
    width, layers = len(own["head.0.bias"]), len(network.get_submodule("layers"))  # type: ignore[arg-type]
    for name in [name.removeprefix("layers.0.") for name in own if name.startswith("layers.0.")]:
        own[name] = torch.stack([own[f"layers.{number}.{name}"] for number in range(layers)])

    def linear(name: str, norm: str | None = None) -> Tensor:
        weight = own[f"{name}.weight"].mT
        bias = own.get(f"{name}.bias", torch.zeros(layers, width))[..., None, :]
        if norm:
            weight, bias = own[f"{norm}.weight"][..., None] * weight, bias + own[f"{norm}.bias"][..., None, :] @ weight
        return torch.cat([weight, bias], -2)

    def rating(name: str) -> Tensor:
        weight = own[f"{name}.weight"]
        return torch.cat([weight, pad(own[f"{name}.bias"][..., None], (0, weight.shape[-1] - 1))], -2)

    node, out, log_out, into, rest = linear("node.0").split([width, width, 1, width, 2], 1)
    encoders = [linear(f"{kind}_encoder.{number}") for kind in ("node", "link") for number in (0, 2)]
    of_links = linear("ends.1", "ends.0"), linear("link"), linear("message") / 2, rating("gate")
    of_nodes = torch.cat([node, out, into, log_out, rest], 1), linear("node.2")
    return [*encoders, *of_links, *of_nodes, linear("head.1.0", "head.0"), rating("head.1.2")]
