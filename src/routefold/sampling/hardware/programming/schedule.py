"""Forward and reverse anneals, as the solver's parameters."""

from dataclasses import dataclass
from typing import Any

from routefold.errors import InputError, require_number, require_positive
from routefold.sampling.hardware.chips.device import Device


@dataclass(frozen=True)
class Schedule:
    """Times are in microseconds. A reverse anneal goes back and forth at the speed of a forward one."""

    annealing_time: float
    reverse_to: float
    reverse_pause: float

    def __post_init__(self) -> None:
        require_positive("annealing_time", self.annealing_time)
        require_number("reverse_to", self.reverse_to, most=1)
        if self.reverse_to == 1:
            raise InputError("reverse_to must be below 1: at 1 nothing moves")
        require_number("reverse_pause", self.reverse_pause)

    def forward(self, device: Device) -> dict[str, Any]:
        require_number(
            f"annealing_time on {device.solver_id}",
            self.annealing_time,
            *device.properties["annealing_time_range"],
        )
        return {"annealing_time": self.annealing_time}

    def reverse(self, device: Device) -> dict[str, Any]:
        ramp = self.annealing_time * (1 - self.reverse_to)
        pause = [[ramp + self.reverse_pause, self.reverse_to]] if self.reverse_pause else []
        points = [[0.0, 1.0], [ramp, self.reverse_to], *pause, [2 * ramp + self.reverse_pause, 1.0]]
        try:
            device.sampler.validate_anneal_schedule(points)
        except (ValueError, RuntimeError) as error:
            raise InputError(
                f"{device.solver_id} refuses the reverse anneal that annealing_time, reverse_to and "
                f"reverse_pause describe: {error}"
            ) from None
        # Without reinitialising, each read would start where the one before ended.
        return {"anneal_schedule": points, "reinitialize_state": True}
