"""Success probability and time to solution, against references that move when a sampler beats them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy import special

from routefold.runs.rows import Row

CERTAINTY = 0.99  # of reaching the reference within a time to solution
HYBRID_CLOCK = "hybrid run time"
_CHARGES = ("qpu_access_seconds", "info.qpu_access_time", "info.charge_time")
_DOUBT = 0.05  # of intervals and bounds
_LEADING = "qubo family instance customers solver variables couplers sampler sweeps seed"
_SCORES = (
    "reference_valid valid_energy valid_proven valid_probability time_to_valid time_to_valid_lower_bound "
    "incumbent_energy valid_is_incumbent "
    "best_energy reference_energy proven reference_moved reads successes success_probability success_low success_high "
    "tts99 tts99_lower_bound target_energy target_probability time_to_target time_to_target_lower_bound clock seconds "
    "sampler_seconds qpu_access_seconds simulated feasible_share skipped error"
)


class Time(NamedTuple):
    seconds: float
    is_bound: bool  # no read succeeded, and with 95% confidence the time is longer than this


def time_to_solution(successes: int, reads: int, seconds: float) -> Time:
    """The time for as many reads as succeed at least once with 99%, if `reads` took `seconds`. It is at least one's."""
    chance = successes / reads if successes else 1 - _DOUBT ** (1 / reads)
    needed = 1.0 if chance >= CERTAINTY else math.log1p(-CERTAINTY) / math.log1p(-chance)
    return Time(needed * seconds / reads, not successes)


def interval(successes: int, reads: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the chance that a read succeeds."""
    low = special.betaincinv(successes, reads - successes + 1, _DOUBT / 2) if successes else 0.0
    high = special.betaincinv(successes + 1, reads - successes, 1 - _DOUBT / 2) if successes < reads else 1.0
    return float(low), float(high)


def target_energy(reference: float, gap: float) -> float:
    """The highest energy that is within a share `gap` of the reference's size."""
    return reference + gap * abs(reference)


def clock_of(trial: Row, is_hybrid: bool = False) -> str:
    """Which of a trial's times counts. A service's own time has no queue or network in it, so it comes first.

    A hybrid solver reports a QPU's access time too, but that is a small part of its run.
    """
    is_charged = any(trial.get(name) is not None for name in _CHARGES)
    if trial.get("info.run_time") and trial["sampler_seconds"] and (is_hybrid or is_charged):
        return HYBRID_CLOCK
    if is_hybrid or trial.get("info.charge_time") or trial["qpu_access_seconds"] is None:
        return "wall"
    return "simulated " * trial["simulated"] + "qpu access"


def timed_seconds(row: Row) -> float:
    """What times to solution count, by the row's `clock`."""
    return row[{"wall": "seconds", HYBRID_CLOCK: "sampler_seconds"}.get(row["clock"], "qpu_access_seconds")]


def scored(trials: Sequence[Row]) -> list[Row]:
    """A result row for each trial. All trials of one QUBO are judged by the least energy that any of them knows."""
    least = _least(trials, "reference_energy", "proven", "energies")
    valid = _least(trials, "valid_energy", "valid_proven", "valid_energies")
    return [_with_valid(_row(trial, *least[trial["digest"]]), valid.get(trial["digest"])) for trial in trials]


def _least(trials: Sequence[Row], reference: str, proven: str, levels: str) -> dict[str, tuple[float, float]]:
    """For each QUBO's digest, the least energy that any trial knows, and the least that was given as proven."""
    found: dict[str, tuple[float, float]] = {}
    for trial in (trial for trial in trials if trial.get(reference) is not None):
        least, proof = found.get(trial["digest"], (math.inf, math.inf))
        least = min(least, trial[reference], *trial.get(levels, ())[:1])
        found[trial["digest"]] = least, min(proof, trial[reference]) if trial[proven] else proof
    return found


def _with_valid(row: Row, known: tuple[float, float] | None) -> Row:
    """A trial from before valid states were counted has no `valid_energies`, and gets no time to them."""
    levels, counts = row.pop("valid_energies", None), row.pop("valid_counts", ())
    if known is None:
        return row
    least, proof = known
    slack = row["tolerance"] + 1e-9 * abs(least)
    row |= {"valid_energy": least, "valid_proven": proof <= least + slack}
    row["reference_valid"] = least <= row["reference_energy"] + slack
    row["valid_is_incumbent"] = row["incumbent_energy"] is not None and row["incumbent_energy"] <= least + slack
    if levels is not None:
        hits = sum(count for level, count in zip(levels, counts) if level <= least + slack)
        row |= _timed(row, hits, "valid_probability", "time_to_valid")
    return row


def _timed(row: Row, hits: int, chance: str, time: str) -> Row:
    seconds, is_bound = time_to_solution(hits, row["reads"], timed_seconds(row))
    return {chance: hits / row["reads"], f"{time}_lower_bound" if is_bound else time: seconds}


def _row(trial: Row, least: float, proof: float) -> Row:
    slack = trial["tolerance"] + 1e-9 * abs(least)
    is_moved = least < trial["reference_energy"] - slack
    reference = least if is_moved else trial["reference_energy"]
    row: Row = dict.fromkeys(f"{_LEADING} {_SCORES}".split()) | trial
    row |= {"reference_energy": reference, "proven": proof <= least + slack, "reference_moved": is_moved}
    levels, counts = row.pop("energies", None), row.pop("counts", None)
    if not levels:
        return row
    row |= {"best_energy": levels[0], "target_energy": target_energy(reference, row["target_gap"])}
    row["clock"] = row["clock"] or clock_of(row)  # the trials of earlier releases name none
    for energy, chance, time in (
        (reference, "success_probability", "tts99"),
        (row["target_energy"], "target_probability", "time_to_target"),
    ):
        hits = sum(count for level, count in zip(levels, counts) if level <= energy + slack)
        row |= _timed(row, hits, chance, time)
    row["successes"] = round(row["success_probability"] * row["reads"])
    row["success_low"], row["success_high"] = interval(row["successes"], row["reads"])
    return row
