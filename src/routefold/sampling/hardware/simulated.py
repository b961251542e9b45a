"""The QPU's code path on a simulated chip."""

import time
from dataclasses import dataclass
from typing import Any, ClassVar

import dimod

from routefold.errors import InputError, require_choice, require_number, require_positive, require_whole
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.sampler import HardwareSampler
from routefold.sampling.hardware.simulation.chip import TOPOLOGIES, simulated_chip
from routefold.sampling.hardware.simulation.physics import Physics
from routefold.sampling.waiting import Wait

_SIZES = {"zephyr": 12, "pegasus": 16}  # those of Advantage2 and Advantage


@dataclass(kw_only=True, eq=False)
class SimulatedQpuSampler(HardwareSampler):
    """Samples on a local, classical stand-in for a QPU. The defaults are assumptions, not fits.

    Args:
        chain_strength, chain_factor, annealing_time, gauges, reverse_to, reverse_pause: As for `QpuSampler`.
        budget_seconds, dry_run, embedding_timeout, folder, ledger_folder, save_samples, in_flight: Likewise.
        control_error: The standard deviation of the error on each h and J, in device units.
        temperature: At the end of the anneal, in device units.
        sweeps_per_microsecond: Sweeps of simulated annealing that stand for a microsecond.
        topology: `zephyr`, as Advantage2, or `pegasus`, as Advantage.
        zephyr_size, pegasus_size: The size of that graph.
        qubit_yield: The share of qubits that work.
        latency: Seconds from a submission to its answer, at least.

    Raises:
        InputError: An argument is out of its range, or is the size of the other topology.
    """

    simulated: ClassVar[bool] = True

    control_error: float = 0.01
    temperature: float = 0.05
    sweeps_per_microsecond: float = 10.0
    zephyr_size: int = _SIZES["zephyr"]
    qubit_yield: float = 0.94
    topology: str = "zephyr"
    pegasus_size: int = _SIZES["pegasus"]
    latency: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("topology", self.topology, TOPOLOGIES)
        require_whole("zephyr_size", self.zephyr_size)
        require_whole("pegasus_size", self.pegasus_size, least=2)
        sizes = {"zephyr": self.zephyr_size, "pegasus": self.pegasus_size}
        for topology, size in sizes.items():
            if topology != self.topology and size != _SIZES[topology]:
                raise InputError(f"{topology}_size would have no effect with topology={self.topology}")
        require_positive("qubit_yield", self.qubit_yield, most=1)
        require_number("latency", self.latency)
        self._size = sizes[self.topology]
        self._physics = Physics(self.control_error, self.temperature, self.sweeps_per_microsecond)

    def _open(self) -> Device:
        return simulated_chip(self._size, self.qubit_yield, self.topology).device

    def _send(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any], wait: Wait) -> dimod.SampleSet:
        due = time.monotonic() + self.latency
        answer = self._device.sampler.sample(bqm, physics=self._physics, **parameters)
        wait.until(lambda: time.monotonic() >= due, self._device.solver_id)
        return answer
