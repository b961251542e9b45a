"""Learning-rate schedules that torch lacks."""

import math

from torch.optim import Optimizer
from torch.optim.lr_scheduler import LRScheduler

from routefold.errors import InputError, require_number


class WarmupCosine(LRScheduler):
    """A cosine decay from the full learning rate to 0, with a linear warm-up.

    Args:
        optimizer: The optimiser whose learning rate is set.
        total_steps: The number of steps in the fit.
        warmup: The share of the steps over which the rate rises from a tenth of the cosine's value to all of it.

    Raises:
        InputError: `warmup` is not between 0 and 1, or the fit has no known end.
    """

    def __init__(self, optimizer: Optimizer, total_steps: int, warmup: float = 0.03) -> None:
        require_number("lr_scheduler.warmup", warmup, most=1.0)
        if not 0 < total_steps < math.inf:
            raise InputError("lr_scheduler=cosine needs a known end: set trainer.max_epochs or trainer.max_steps")
        self.total_steps, self.warmup = total_steps, warmup
        super().__init__(optimizer)

    def get_lr(self) -> list:
        """Compute the learning rates of the current step.

        Returns:
            The rate of each group of parameters.
        """
        done = min(1.0, self.last_epoch / self.total_steps)  # torch's name for the count of steps
        damping = min(1.0, 0.1 + 0.9 * done / self.warmup) if self.warmup else 1.0
        return [rate * damping * (1 + math.cos(math.pi * done)) / 2 for rate in self.base_lrs]

    def seek(self, step: int) -> None:
        """Go to a step. The rate follows from the step alone, so a checkpoint need not hold it.

        Args:
            step: The number of steps done.
        """
        self.last_epoch = step
        for group, rate in zip(self.optimizer.param_groups, self.get_lr()):
            group["lr"] = rate


def constant(optimizer: Optimizer) -> None:
    """What `lr_scheduler=none` builds: no scheduler.

    Args:
        optimizer: The optimiser, which is left as it is.
    """
