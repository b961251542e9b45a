"""What a loss is, and the two that ship."""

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
    """What a loss is told of a batch, whose nodes are numbered through all its graphs.

    Args:
        labels: 1 for a pair that the oracle folds, else 0.
        pairs: (2, pairs): the first and the second node of each.
        nodes: Their number.
        positive_weight: What balances the classes if `training.class_weighted` is on, else 1.
        weights: For each pair, the weight of its example. None is 1 for all. The tuple has only the other four.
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
            logits: One for each pair.
            targets: The labels, and the pairs that they belong to.

        Returns:
            A tensor of one number to minimise.
        """


def require_loss(loss: Loss) -> None:
    """Tries it on three pairs."""
    name = getattr(loss, "__name__", type(loss).__name__)
    if not callable(loss):
        raise InputError(f"loss must be callable with logits and targets, and a {name} is not; it needs a _target_")
    targets = Targets(torch.tensor([1.0, 0.0, 1.0]), torch.tensor([[1, 1, 2], [2, 3, 3]]), 4, 1.0)
    with torch.enable_grad():
        value = loss(torch.tensor([0.5, -0.5, 0.0], requires_grad=True), targets)
    if not isinstance(value, Tensor) or value.ndim or not value.requires_grad:
        raise InputError(f"loss: {name} must return a tensor of one number that depends on the logits, not {value!r}")


class BinaryCrossEntropy:
    """Each pair on its own."""

    def __call__(self, logits: Tensor, targets: Targets) -> Tensor:
        """See `Loss.__call__`."""
        weight = logits.new_tensor(targets.positive_weight)
        return binary_cross_entropy_with_logits(logits, targets.labels, targets.weights, pos_weight=weight)


@dataclass(frozen=True)
class Softmax:
    """Each true link competes with the other candidates that leave its first node, and with those into its second.

    The softmax is over log-probabilities, so it is least at the true probabilities, as the binary cross-entropy is.
    It leaves their level open, and says nothing of a node with no true link. `bce_weight` of the latter settles both.

    Args:
        bce_weight: Of the binary cross-entropy that is added.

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
