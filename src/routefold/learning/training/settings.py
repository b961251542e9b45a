"""The settings of a training run."""

from dataclasses import dataclass

from routefold.errors import require_flag, require_number, require_positive, require_whole


@dataclass(frozen=True)
class Training:
    """The settings of a training. The defaults are the paper's.

    Args:
        rounds: The number of rounds of labelling and fitting. None goes on until `max_minutes` are over.
        epochs: The number of epochs in each round.
        batch_size: The graphs in a batch, or the instances for an algorithm that learns from rollouts.
        learning_rate, weight_decay: The optimiser's settings of these names.
        validation_share: The share of the instances that is held out from training, at most 0.5.
        class_weighted: Whether positive labels are weighted up to balance the classes. This inflates the predicted
            probabilities.
        decay: A shorthand for `lr_scheduler=cosine`, which applies unless a scheduler is chosen.
        warm_start: Whether each round starts from the previous round's weights, and not from the initial ones.
        threads: The number of threads that torch uses while fitting.
        max_minutes: The time after which training ends. No new round begins if too little of it is left.
        fresh: Whether each round draws new instances from a generated dataset.
        instances: The most instances that a round draws. None takes the whole dataset.
        window: The number of rounds for which instances and their labels stay in use.
        first_size: The share of each instance's customers that round 0 keeps. It grows to 1 halfway through the run.
        rate_decay: The share by which the learning rate falls over a whole stage. It falls linearly, from round to
            round.

    Raises:
        InputError: An argument is out of its range.
    """

    rounds: int | None = 2
    epochs: int = 300
    batch_size: int = 128
    learning_rate: float = 3e-3
    weight_decay: float = 1e-4
    validation_share: float = 0.15
    class_weighted: bool = True
    decay: bool = False
    warm_start: bool = False
    threads: int = 1
    max_minutes: float | None = None
    fresh: bool = False
    instances: int | None = None
    window: int = 4
    first_size: float = 1.0
    rate_decay: float = 0.0

    def __post_init__(self) -> None:
        for name in ("epochs", "batch_size", "threads", "window"):
            require_whole(f"training.{name}", getattr(self, name))
        if self.max_minutes is not None:
            require_positive("training.max_minutes", self.max_minutes)
        if self.rounds is not None or self.max_minutes is None:
            require_whole("training.rounds", self.rounds)
        if self.instances is not None:
            require_whole("training.instances", self.instances, least=2)
        require_positive("training.first_size", self.first_size, most=1.0)
        require_number("training.rate_decay", self.rate_decay, most=1.0)
        for name in ("class_weighted", "decay", "warm_start", "fresh"):
            require_flag(f"training.{name}", getattr(self, name))
        require_positive("training.learning_rate", self.learning_rate)
        require_number("training.weight_decay", self.weight_decay)
        require_positive("training.validation_share", self.validation_share, most=0.5)
