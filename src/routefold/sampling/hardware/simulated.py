"""The QPU's code path on a simulated chip."""

from dataclasses import dataclass
from typing import Any, ClassVar

import dimod

from routefold.errors import require_positive, require_whole
from routefold.sampling.hardware.chip import simulated_chip
from routefold.sampling.hardware.device import Device
from routefold.sampling.hardware.physics import Physics
from routefold.sampling.hardware.sampler import HardwareSampler


@dataclass(kw_only=True, eq=False)
class SimulatedQpuSampler(HardwareSampler):
    """Samples on a local, classical stand-in for a Zephyr QPU. The defaults are assumptions, not fits."""

    simulated: ClassVar[bool] = True

    control_error: float = 0.01
    temperature: float = 0.05
    sweeps_per_microsecond: float = 10.0
    zephyr_size: int = 12
    qubit_yield: float = 0.94

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("zephyr_size", self.zephyr_size)
        require_positive("qubit_yield", self.qubit_yield, most=1)
        self._physics = Physics(self.control_error, self.temperature, self.sweeps_per_microsecond)

    def _open(self) -> Device:
        return simulated_chip(self.zephyr_size, self.qubit_yield).device

    def _send(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]) -> dimod.SampleSet:
        return self._device.sampler.sample(bqm, physics=self._physics, **parameters)
