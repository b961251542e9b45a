"""One sampler on one QUBO: what its reads were worth, and how long they took."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import dimod
import numpy as np

from routefold.errors import InputError, require_flag, require_number, require_whole
from routefold.jit import clock
from routefold.protocols import offers
from routefold.qubo.posed.qubo import PosedQubo, relabelled
from routefold.sampling.abilities import LimitsSize
from routefold.sampling.calls import accepted, arguments, columns, connect, leap_category, sampler_seed
from routefold.sampling.controls import OnePassSampler
from routefold.testbed.decoding import feasible_reads
from routefold.testbed.files.index import QuboFile
from routefold.testbed.optimum import energies, tolerance
from routefold.testbed.scoring import clock_of, target_energy, timed_seconds
from routefold.testbed.validity import are_valid

_REPEAT_SECONDS = 1.0  # for which a sampler that takes no number of reads is called again
_GREEDY_BETA = 1e9
_LONGEST_LIST = 16  # of those in a sample set's info that are kept
_OWN_TIMES = {"run_time": 1e-6, "timing.sampling_ns": 1e-9, "timing.qpu_sampling_time": 1e-6}
_ACCESS_TIMES = {"qpu.access_seconds": 1.0, "timing.qpu_access_time": 1e-6, "qpu_access_time": 1e-6}
_CHARGES = (*_ACCESS_TIMES, "charge_time")  # an answer that has one of these in its info was paid for


@dataclass(frozen=True)
class Timing:
    sampler: dimod.Sampler
    reads: int = 256
    min_seconds: float = 0.0
    target_gap: float = 0.01
    hints: bool = True
    warm_up: bool = True
    threads: int = 1
    sample_options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not hasattr(self.sampler, "sample") or not hasattr(self.sampler, "parameters"):
            raise InputError(f"sampler must be a dimod sampler, and {type(self.sampler).__name__} is none")
        require_whole("reads", self.reads)
        require_whole("threads", self.threads)
        require_number("min_seconds", self.min_seconds)
        require_number("target_gap", self.target_gap, most=1.0)
        require_flag("hints", self.hints)
        require_flag("warm_up", self.warm_up)
        if not isinstance(self.sample_options, dict):
            raise InputError("sample_options holds arguments of the sampler, as in +sample_options.timeout=5")
        for name in sorted({"num_reads", "num_sweeps", "num_threads", "seed"} & self.sample_options.keys()):
            raise InputError(f"sample_options.{name} has a key of its own: {name.removeprefix('num_')}=")
        arguments(self.sampler, {}, self.sample_options)

    def holds(self, qubo: QuboFile) -> bool:
        """False if the sampler has a `max_variables`, and the QUBO has more."""
        return qubo.bqm.num_variables <= ((offers(self.sampler, LimitsSize) and self.sampler.max_variables) or np.inf)

    def measure(self, qubo: QuboFile, sweeps: int | None, seed: int) -> dict[str, Any]:
        """The times and the plain info of the first call, and the lowest energies with how often each was read.

        Energies are computed here, not taken from the sampler. It gets the model over 0, 1, 2 and so on, as a solver
        would give it.
        """
        bqm, entropy = relabelled(qubo.bqm), (seed, int(qubo.digest, 16))
        options = arguments(self.sampler, self._offered(qubo, sweeps), self.sample_options)
        connect(self.sampler)
        category, answer = leap_category(self.sampler), None
        if self.warm_up and category is None:
            trial = options | arguments(self.sampler, {"num_reads": 1}, {})
            answer = self._call(bqm, trial, sampler_seed(*entropy, 1, 1))
            if "num_reads" in options or not _is_charged(dict(_plain(answer[0].info))):
                answer = None  # else it turned out to be paid for, and counts as the first call
        calls, seconds, reads, judged, feasible = list[dict[str, Any]](), 0.0, 0, 0, 0
        found, valid, times = list[tuple[np.ndarray, np.ndarray]](), _ValidReads(qubo), dict[str, Any]()
        while not calls or self._goes_on(options, reads, timed_seconds(times), bool(category) or _is_charged(calls[0])):
            (samples, taken), answer = answer or self._call(bqm, options, sampler_seed(*entropy, 0, len(calls))), None
            calls.append(dict(_plain(samples.info)))
            bits, counts = self._reads(samples, bqm)
            found.append((energies(bqm, bits), counts))
            valid.add(bits, *found[-1])
            seconds, reads = seconds + taken, reads + int(counts.sum())
            times = _with_call(times, calls[-1], seconds, category == "hybrid")
            if qubo.decoder is not None and judged < self.reads:  # decoding takes far longer than sampling
                judged, feasible = reads, feasible + feasible_reads(qubo.decoder, bits, counts)
        values, counts = map(np.concatenate, zip(*found))
        levels, which = np.unique(values, return_inverse=True)
        # However the reference moves, no read above this can come within the target.
        is_low = levels <= target_energy(levels[0], self.target_gap) + 2 * tolerance(bqm) + 2e-9 * abs(levels[0])
        return {
            "reads": reads,
            **times,
            "feasible_share": feasible / judged if judged else None,
            "energies": levels[is_low].tolist(),
            "counts": np.bincount(which, counts)[is_low].astype(int).tolist(),
            **valid.lowest(),
            **{f"info.{name}": value for name, value in calls[0].items()},
        }

    def _offered(self, qubo: QuboFile, sweeps: int | None) -> dict[str, Any]:
        offered: dict[str, Any] = {"num_reads": self.reads, "num_threads": self.threads}
        offered |= {} if sweeps is None else {"num_sweeps": sweeps}
        if self.hints and qubo.decoder is not None:
            offered["incumbent"] = dict.fromkeys(qubo.decoder.posed.incumbent, 1)
            offered |= self._schedule(qubo.decoder.posed, sweeps)
        return offered

    def _schedule(self, posed: PosedQubo, sweeps: int | None) -> dict[str, Any]:
        """The solver's own, unless `sample_options` has one."""
        if posed.beta_range is None or any("beta" in name for name in self.sample_options):
            return {}
        if not posed.ends_greedy:
            return {"beta_range": posed.beta_range}
        if sweeps is None or "beta_schedule" not in accepted(self.sampler):
            return {}
        betas = np.append(np.geomspace(posed.beta_range[0], posed.beta_range[1], sweeps), _GREEDY_BETA)
        return {"num_sweeps": len(betas), "beta_schedule_type": "custom", "beta_schedule": betas}

    def _goes_on(self, options: dict[str, Any], reads: int, seconds: float, is_paid: bool) -> bool:
        """Only `min_seconds` asks for a paid call to be repeated."""
        is_short = "num_reads" not in options and reads < self.reads and seconds < _REPEAT_SECONDS
        return (is_short and not is_paid) or seconds < self.min_seconds

    def _call(
        self, bqm: dimod.BinaryQuadraticModel, options: dict[str, Any], seed: int
    ) -> tuple[dimod.SampleSet, float]:
        options, model = options | arguments(self.sampler, {"seed": seed}, {}), bqm.copy()  # which it may change
        start = clock()
        samples = self.sampler.sample(model, **options)
        samples.resolve()
        return samples, clock() - start

    def _reads(self, samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel) -> tuple[np.ndarray, np.ndarray]:
        values = columns(samples, bqm)
        if values.shape[1] != bqm.num_variables or not np.isin(values, list(samples.vartype.value)).all():
            raise RuntimeError("the sampler's samples are not a bit or a spin for each variable")
        bits = (values > 0).astype(np.int8)
        if isinstance(self.sampler, OnePassSampler | dimod.ExactSolver):  # their samples are the steps of one search
            return bits[[np.argmin(samples.record.energy)]], np.ones(1, int)
        return bits, samples.record.num_occurrences


class _ValidReads:
    """The valid reads that are as low as the best valid state that is known. No higher read is decoded."""

    def __init__(self, qubo: QuboFile) -> None:
        self._decoder, self._least, self._tolerance = qubo.decoder, qubo.facts.get("valid_energy"), tolerance(qubo.bqm)
        self._is_valid: dict[bytes, bool] = {}
        self._counts: Counter[float] = Counter()

    def add(self, bits: np.ndarray, values: np.ndarray, counts: np.ndarray) -> None:
        if self._decoder is None or self._least is None:
            return
        is_low = values <= self._least + 2 * self._tolerance + 2e-9 * abs(self._least)
        states, first, which = np.unique(bits[is_low], axis=0, return_index=True, return_inverse=True)
        new = states[np.array([state.tobytes() not in self._is_valid for state in states], bool)]
        self._is_valid.update(zip(map(np.ndarray.tobytes, new), are_valid(self._decoder, new).tolist()))
        for state, energy, count in zip(
            states, values[is_low][first].tolist(), np.bincount(which.ravel(), counts[is_low])
        ):
            if self._is_valid[state.tobytes()]:
                self._counts[energy] += int(count)
                self._least = min(self._least, energy)

    def lowest(self) -> dict[str, list[Any]]:
        """A trial's `valid_energies`, rising, and `valid_counts`. Nothing if no valid state was known beforehand."""
        if self._decoder is None or self._least is None:
            return {}
        levels = sorted(self._counts)
        return {"valid_energies": levels, "valid_counts": [self._counts[level] for level in levels]}


def _is_charged(info: dict[str, Any]) -> bool:
    return any(name in info for name in _CHARGES)


def _with_call(before: dict[str, Any], info: dict[str, Any], seconds: float, is_hybrid: bool) -> dict[str, Any]:
    """A trial's times and clock after one more call. `seconds` is the wall time of all calls so far."""
    own, own_before = _seconds(info, _OWN_TIMES), before.get("sampler_seconds", 0.0)
    access = (before.get("qpu_access_seconds") or 0.0) + (_seconds(info, _ACCESS_TIMES) or 0.0)
    times = {
        "seconds": seconds,
        "sampler_seconds": None if own is None or own_before is None else own_before + own,
        "qpu_access_seconds": access or None,
        "simulated": bool(info.get("qpu.simulated") or info.get("simulated")),
    }
    return times | {"clock": clock_of(times | {f"info.{name}": value for name, value in info.items()}, is_hybrid)}


def _seconds(info: dict[str, Any], units: dict[str, float]) -> float | None:
    return next((unit * info[name] for name, unit in units.items() if isinstance(info.get(name), Real)), None)


def _plain(info: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Numbers, flags and text under dotted names, and short lists of them as JSON. An embedding is left out."""
    for key, value in info.items():
        value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        if isinstance(value, Mapping) and all(isinstance(name, str) for name in value):
            yield from _plain(value, f"{prefix}{key}.")
        elif isinstance(value, str | int | float | None):
            yield f"{prefix}{key}", value
        elif isinstance(value, list | tuple) and len(value) <= _LONGEST_LIST:
            items = [each.item() if isinstance(each, np.generic) else each for each in value]
            if all(isinstance(each, str | int | float) for each in items):
                yield f"{prefix}{key}", json.dumps(items)
