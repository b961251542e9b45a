"""The constructor arguments that the QPU and its simulation share."""

import os
from dataclasses import dataclass
from pathlib import Path

from routefold.errors import InputError, require_choice, require_positive, require_whole
from routefold.sampling.hardware.programming.chain_strength import ChainStrength
from routefold.sampling.hardware.programming.schedule import Schedule
from routefold.sampling.hardware.service.archive import Archive
from routefold.sampling.hardware.service.budget import Budget


@dataclass(kw_only=True, eq=False)
class Settings:
    """Each argument is described in docs/reference/keys.md. Checking them touches neither disk nor network."""

    chain_strength: str | float = "coupling"
    chain_factor: float = 1.0
    annealing_time: float = 20.0
    gauges: int = 0
    reverse_to: float = 0.4
    reverse_pause: float = 10.0
    budget_seconds: float | None = None
    dry_run: bool = False
    embedding_timeout: float = 60.0
    folder: str | Path | None = None
    ledger_folder: str | Path | None = None
    save_samples: bool = False
    in_flight: int = 8

    def __post_init__(self) -> None:
        require_whole("gauges", self.gauges, least=0)
        require_whole("in_flight", self.in_flight)
        require_positive("embedding_timeout", self.embedding_timeout)
        require_choice("dry_run", self.dry_run, (True, False))
        require_choice("save_samples", self.save_samples, (True, False))
        folder = _absolute("folder", self.folder)
        self._strength = ChainStrength(self.chain_strength, self.chain_factor)
        self._schedule = Schedule(self.annealing_time, self.reverse_to, self.reverse_pause)
        self._budget = Budget(self.budget_seconds, _absolute("ledger_folder", self.ledger_folder) or folder)
        self._archive = Archive(folder) if folder and self.save_samples else None


def _absolute(name: str, folder: object) -> Path | None:
    """A worker may run in another directory, and must still find the same ledger."""
    if folder is None:
        return None
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {folder!r}")
    return Path(folder).expanduser().absolute()
