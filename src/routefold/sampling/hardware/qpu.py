"""D-Wave's quantum annealer. This code has been run against stand-ins only, never on a real chip."""

import logging
import threading
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import dimod

from routefold.errors import InputError
from routefold.sampling.halt import OutOfTime, SamplingHalted
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.sampler import HardwareSampler
from routefold.sampling.hardware.service.account import connect, explain
from routefold.sampling.hardware.service.recovery import recover
from routefold.sampling.waiting import Wait

_log = logging.getLogger(__name__)


@dataclass(kw_only=True, eq=False)
class QpuSampler(HardwareSampler):
    """Samples on a `DWaveSampler`, which is opened on first use. A `seed` fixes only the gauges.

    Args:
        chain_strength: `coupling`, `torque`, `scaled`, or a number in the units of the Ising problem.
        chain_factor: Multiplies the chain strength.
        annealing_time: Of one read, in microseconds.
        gauges: Random spin reversals to share the reads between.
        reverse_to: The anneal fraction at which a reverse anneal turns round.
        reverse_pause: Microseconds spent there.
        budget_seconds: QPU access time for the whole run. None lifts the limit.
        dry_run: Raise `DryRun` with the estimate, in place of the first submission.
        embedding_timeout: Seconds for one embedding search.
        folder: Where samples are saved.
        ledger_folder: Samplers that name the same one share a budget. None is `folder`.
        save_samples: Keep each submission's samples in `folder` as they arrive.
        in_flight: Submissions that may be out at once.
        solver: A QPU's name. None takes D-Wave's configured one, else the largest online.

    Raises:
        InputError: An argument is out of its range.
    """

    simulated: ClassVar[bool] = False

    solver: str | None = None
    budget_seconds: float | None = 10.0
    save_samples: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.solver is not None and not (isinstance(self.solver, str) and self.solver.strip()):
            raise InputError(f"sampler.solver must be the name of a QPU, not {self.solver!r}")

    def _open(self) -> Device:
        sampler = connect(self.solver)
        try:
            device = Device(sampler)
            device.most_reads(1, {})
        except (KeyError, ValueError, TypeError) as error:
            sampler.close()
            raise InputError(
                f"{sampler.solver.identity} does not state its topology and timing in a form that we know, "
                f"so its cost cannot be estimated ({explain(error)}): choose another sampler.solver"
            ) from None
        self._recover(device)
        self._has_given_up = False
        return device

    def _close(self, device: Device) -> None:
        if self._has_given_up:
            # Even without `wait`, the client sits out the request that it has open to a service that may be stalled.
            close = partial(device.sampler.client.close, wait=False)
            threading.Thread(target=close, name="routefold-qpu-close", daemon=True).start()
            if self._archive is not None:
                _log.warning("Receipts are kept in %s; the next connection with it saves late answers", self.folder)
            return
        try:
            self._recover(device)
        finally:
            device.sampler.close()

    def _recover(self, device: Device) -> None:
        if self._archive is not None and not self.dry_run:
            recover(self._archive, device.sampler.client)

    def _send(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any], wait: Wait) -> dimod.SampleSet:
        accepted = {name: value for name, value in parameters.items() if name != "seed"}
        try:
            answer = wait.answer(self._device.sampler.sample(bqm, **accepted), self._device.solver_id)
            answer.resolve()
        except (OutOfTime, KeyboardInterrupt, SystemExit):
            self._has_given_up = True
            raise
        except Exception as error:  # whatever went wrong, the caller must get the samples bought so far
            raise SamplingHalted(f"a submission to {self._device.solver_id} failed: {explain(error)}") from None
        return answer
