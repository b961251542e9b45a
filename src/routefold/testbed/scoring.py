"""Success probability and time to solution, against references that move when a sampler beats them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy import special

from routefold.runs.rows import Row

CERTAINTY = 0.99  # of reaching the reference within a time to solution
_DOUBT = 0.05  # of intervals and bounds
_LEADING = "qubo family instance customers solver variables couplers sampler sweeps seed"
_SCORES = (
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


def timed_seconds(row: Row) -> float:
    """What times to solution count: a QPU's access time, in which there is no queue or network, else the call's."""
    access = row["qpu_access_seconds"]
    return row["seconds"] if access is None or math.isnan(access) else access


def scored(trials: Sequence[Row]) -> list[Row]:
    """A result row for each trial. All trials of one QUBO are judged by the least energy that any of them knows."""
    least, proofs = dict[str, float](), dict[str, float]()
    for trial in trials:
        known = [trial["reference_energy"], *trial.get("energies", ())[:1]]
        least[trial["digest"]] = min(*known, least.get(trial["digest"], math.inf))
        if trial["proven"]:
            proofs[trial["digest"]] = min(known[0], proofs.get(trial["digest"], math.inf))
    return [_row(trial, least[trial["digest"]], proofs.get(trial["digest"], math.inf)) for trial in trials]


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
    row["clock"] = "wall" if row["qpu_access_seconds"] is None else "simulated " * row["simulated"] + "qpu access"
    for energy, chance, time in (
        (reference, "success_probability", "tts99"),
        (row["target_energy"], "target_probability", "time_to_target"),
    ):
        hits = sum(count for level, count in zip(levels, counts) if level <= energy + slack)
        seconds, is_bound = time_to_solution(hits, row["reads"], timed_seconds(row))
        row |= {chance: hits / row["reads"], f"{time}_lower_bound" if is_bound else time: seconds}
    row["successes"] = round(row["success_probability"] * row["reads"])
    row["success_low"], row["success_high"] = interval(row["successes"], row["reads"])
    return row
