"""The settings of a training run."""

from dataclasses import dataclass

from routefold.errors import require_flag, require_number, require_positive, require_whole


@dataclass(frozen=True)
class Training:
    """The settings of a training. The defaults are the paper's.

    Args:
        rounds: Of labelling and fitting.
        epochs: Of each round.
        batch_size: In graphs.
        learning_rate, weight_decay: Of the optimizer.
        validation_share: Of the instances, held out for validation; at most 0.5.
        class_weighted: Weigh folds up to balance the classes, which inflates the probabilities.
        decay: Stands for `lr_scheduler=cosine`, unless a scheduler is chosen.
        warm_start: Each round goes on from the last one's weights.
        threads: Of torch, in a fit.

    Raises:
        InputError: An argument is out of its range.
    """

    rounds: int = 2
    epochs: int = 300
    batch_size: int = 128
    learning_rate: float = 3e-3
    weight_decay: float = 1e-4
    validation_share: float = 0.15
    class_weighted: bool = True
    decay: bool = False
    warm_start: bool = False
    threads: int = 1

    def __post_init__(self) -> None:
        for name in ("rounds", "epochs", "batch_size", "threads"):
            require_whole(f"training.{name}", getattr(self, name))
        for name in ("class_weighted", "decay", "warm_start"):
            require_flag(f"training.{name}", getattr(self, name))
        require_positive("training.learning_rate", self.learning_rate)
        require_number("training.weight_decay", self.weight_decay)
        require_positive("training.validation_share", self.validation_share, most=0.5)
