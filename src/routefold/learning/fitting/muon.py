"""An optimiser that suits small networks and short runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import torch
from torch import Tensor

_NEWTON_SCHULZ = 3.4445, -4.7750, 2.0315  # Jordan et al.'s coefficients, for five steps
_LEAST_SIDE = 4  # a matrix with fewer rows or columns than this is left to AdamW
_SIZE = 0.2  # the root mean square of an update divided by the learning rate, chosen to be about Adam's


class Muon(torch.optim.AdamW):
    """Muon (Jordan et al., 2024) for the weight matrices, and AdamW for the other parameters.

    A matrix is updated with its orthogonalised momentum, in which all singular values are about equal.
    `torch.optim.Muon` is not used because it takes only matrices, one at a time and in bfloat16, which is slow on a
    CPU.

    Args:
        params: The parameters to train.
        lr: The learning rate. It means about the same as Adam's.
        weight_decay: The decoupled weight decay, as in AdamW.
        momentum: The momentum of the matrices' gradients.
    """

    def __init__(
        self, params: Iterable[Tensor], lr: float = 1e-3, weight_decay: float = 0.0, momentum: float = 0.95
    ) -> None:
        super().__init__(params, lr, weight_decay=weight_decay, fused=True)
        self.param_groups[0]["matrix_momentum"] = momentum

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        """Take one step.

        Args:
            closure: Computes the loss and the gradients, if they are not there yet.

        Returns:
            What `closure` returned.
        """
        loss, (group,), by_shape = closure and closure(), self.param_groups, defaultdict(list)
        for each in group["params"]:
            if each.grad is not None and each.ndim == 2 and min(each.shape) >= _LEAST_SIDE:
                by_shape[each.shape].append(each)
        with torch.no_grad():
            for shape, matrices in by_shape.items():
                steps = _orthogonalised(self._ahead(matrices, group["matrix_momentum"]))
                if group["weight_decay"]:
                    torch._foreach_mul_(matrices, 1 - group["lr"] * group["weight_decay"])
                torch._foreach_sub_(matrices, steps.unbind(), alpha=group["lr"] * _SIZE * max(shape) ** 0.5)
        super().step()
        return loss

    def _ahead(self, matrices: list[Any], momentum: float) -> Tensor:
        """Return the matrices' Nesterov momenta, stacked, and clear their gradients so that AdamW skips them."""
        gradients = torch.stack([matrix.grad for matrix in matrices])
        for matrix in matrices:
            matrix.grad = None
            if not self.state[matrix]:  # Adam expects a `step` when it loads a checkpoint
                self.state[matrix].update(average=torch.zeros_like(matrix), step=torch.zeros(()))
        averages = [self.state[matrix]["average"] for matrix in matrices]
        torch._foreach_lerp_(averages, gradients.unbind(), 1 - momentum)
        return gradients.lerp_(torch.stack(averages), momentum)


def _orthogonalised(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return _orthogonalised(matrices.mT).mT
    (linear, cubic, quintic), found = _NEWTON_SCHULZ, matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-20)
    for _ in range(5):
        square = found @ found.mT
        found = found.baddbmm(square.baddbmm(square, square, beta=cubic, alpha=quintic), found, beta=linear)
    return found
