"""The protocol of a loss, and the two losses that ship."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

from routefold.errors import InputError, require_positive


class _Labels(NamedTuple):
    labels: Tensor
    pairs: Tensor
    nodes: int
    positive_weight: float


class Targets(_Labels):
    """The labels of a batch, as a loss gets them. Nodes are numbered consecutively through all graphs of the batch.

    Args:
        labels: 1 for a pair that the oracle folds, else 0.
        pairs: A tensor of shape (2, pairs), with the first and the second node of each pair.
        nodes: The number of nodes in the batch.
        positive_weight: The weight on positive labels that balances the classes, or 1 if `training.class_weighted` is
            off.
        weights: For each pair, the weight of its example. None gives all a weight of 1. This is an attribute only:
            unpacking the tuple gives the other four.
    """

    weights: Tensor

    def __new__(
        cls, labels: Tensor, pairs: Tensor, nodes: int, positive_weight: float, weights: Tensor | None = None
    ) -> "Targets":
        targets = super().__new__(cls, labels, pairs, nodes, positive_weight)
        targets.weights = torch.ones_like(labels) if weights is None else weights
        return targets

    def _replace(self, **changes: Any) -> "Targets":
        changes.setdefault("weights", self.weights)
        return Targets(**self._asdict() | changes)


class Loss(Protocol):
    """What `loss=` builds."""

    def __call__(self, logits: Tensor, targets: Targets) -> Tensor:
        """Compare a batch's logits with its labels.

        Args:
            logits: The network's logit for each pair.
            targets: The labels, and the pairs that they belong to.

        Returns:
            A tensor of one number to minimise.
        """


def require_loss(loss: Loss) -> None:
    """Check that a loss returns a differentiable number, by trying it on three pairs."""
    name = getattr(loss, "__name__", type(loss).__name__)
    if not callable(loss):
        raise InputError(f"loss must be callable with logits and targets, and a {name} is not; it needs a _target_")
    targets = Targets(torch.tensor([1.0, 0.0, 1.0]), torch.tensor([[1, 1, 2], [2, 3, 3]]), 4, 1.0)
    with torch.enable_grad():
        value = loss(torch.tensor([0.5, -0.5, 0.0], requires_grad=True), targets)
    if not isinstance(value, Tensor) or value.ndim or not value.requires_grad:
        raise InputError(f"loss: {name} must return a tensor of one number that depends on the logits, not {value!r}")


class BinaryCrossEntropy:
    """The binary cross-entropy, which treats each pair as a classification of its own."""

    def __call__(self, logits: Tensor, targets: Targets) -> Tensor:
        """See `Loss.__call__`."""
        weight = logits.new_tensor(targets.positive_weight)
        return binary_cross_entropy_with_logits(logits, targets.labels, targets.weights, pos_weight=weight)


@dataclass(frozen=True)
class Softmax:
    """A loss in which each true link competes with the candidates that leave its first node or enter its second.

    The softmax is over log-probabilities, so the true probabilities minimise it, as they do the binary cross-entropy.
    On its own it leaves the overall scale of the probabilities free, and ignores a node that has no true link. A small
    binary cross-entropy term settles both.

    Args:
        bce_weight: The weight of the binary cross-entropy that is added.

    Raises:
        InputError: The weight is not above 0.
    """

    bce_weight: float = 0.25

    def __post_init__(self) -> None:
        require_positive("loss.bce_weight", self.bce_weight)

    def __call__(self, logits: Tensor, targets: Targets) -> Tensor:
        """See `Loss.__call__`."""
        logits, labels, weights = logits.float(), targets.labels.float(), targets.weights.float()
        total = self.bce_weight * binary_cross_entropy_with_logits(logits, labels, weights, reduction="sum")
        true, chances = labels.nonzero()[:, 0], logits.sigmoid()
        for ends in targets.pairs:
            sums = torch.full((targets.nodes,), 1e-30, device=logits.device).index_add(0, ends, chances)
            total = total + (weights[true] * (sums[ends[true]].log() - logsigmoid(logits[true]))).sum() / 2
        return total / max(1, len(true))
