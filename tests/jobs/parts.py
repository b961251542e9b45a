"""Parts of a user's own, for tests of sweeps. They compile nothing, so a job costs little more than its config."""

import os
import signal
from dataclasses import dataclass

from submitit.core.utils import UncompletedJobError

from routefold.solvers.solver import Outcome


@dataclass
class OneEach:
    """A vehicle for each customer, unless `fate` says otherwise."""

    fate: str = "solves"

    def __post_init__(self):
        if self.fate == "raises":
            raise ZeroDivisionError("a fault in the user's constructor")

    def solve(self, instance, seed):
        if self.fate == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fate == "times_out":  # as submitit's signal handler does
            raise UncompletedJobError("Job not requeued because: timed-out too many times.")
        return Outcome([[customer] for customer in range(1, instance.nodes)])
