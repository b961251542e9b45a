"""Annealing schedules, given as dwave-samplers takes them."""

from collections.abc import Sequence

import numpy as np

from routefold.errors import InputError, require_choice, require_whole

SCHEDULE_TYPES = ("linear", "geometric", "custom")


def sweep_betas(
    kind: str,
    beta_range: Sequence[float] | None,
    custom: Sequence[float] | None,
    num_sweeps: int | None,
    sweeps_per_beta: int,
) -> np.ndarray:
    """The inverse temperature of each sweep."""
    require_choice("beta_schedule_type", kind, SCHEDULE_TYPES)
    require_whole("num_sweeps_per_beta", sweeps_per_beta)
    if num_sweeps is not None:
        require_whole("num_sweeps", num_sweeps, least=0)
    if (kind == "custom") != (custom is not None):
        raise InputError("beta_schedule and beta_schedule_type='custom' go together: give both or neither")
    if custom is not None:
        betas = _betas("beta_schedule", custom)
        if num_sweeps not in (None, len(betas) * sweeps_per_beta):
            raise InputError(f"num_sweeps={num_sweeps} disagrees with the length of beta_schedule")
        if beta_range is not None and list(beta_range) != [*betas[:1], *betas[-1:]]:
            raise InputError("beta_range disagrees with the ends of beta_schedule")
        return np.repeat(betas, sweeps_per_beta)
    count, spare = divmod(1000 if num_sweeps is None else num_sweeps, sweeps_per_beta)
    if spare:
        raise InputError("num_sweeps must be a multiple of num_sweeps_per_beta")
    ends = _betas("beta_range", beta_range)
    if len(ends) != 2 or not np.isfinite(ends).all():
        raise InputError(f"beta_range must be two finite numbers, not {beta_range!r}")
    if count == 1:
        return np.repeat(ends[1], sweeps_per_beta)
    if kind == "geometric" and not ends.all():
        raise InputError("a geometric schedule needs a beta_range above 0")
    spaced = (np.linspace if kind == "linear" else np.geomspace)(ends[0], ends[1], count)
    return np.repeat(spaced, sweeps_per_beta)


def _betas(name: str, values: Sequence[float] | None) -> np.ndarray:
    betas = np.array(values, dtype=float)
    if betas.ndim != 1 or not (betas >= 0).all():
        raise InputError(f"{name} must be a list of numbers that are not negative")
    return betas
