"""Samplers whose calls cost money, on stand-ins that answer at once and contact nothing."""

from typing import ClassVar

import dimod
import pytest

import routefold
from routefold.testbed.files.index import QuboFile
from routefold.testbed.scoring import scored
from routefold.testbed.timing import Timing
from tests.testbed.parts import folder_of, ones

HYBRID = {"qpu_access_time": 45_000, "charge_time": 2_990_000, "run_time": 3_000_000}  # in microseconds
QUBO = QuboFile("a", ones(3))


class Leap(dimod.Sampler):
    """Like Leap's hybrid sampler, it takes only a time limit and gives one sample."""

    parameters: ClassVar = {"time_limit": ["parameters"], "label": []}
    properties = None
    calls = 0

    def __init__(self, info=HYBRID, category="hybrid"):
        self.info, self.properties, Leap.calls = info, {"category": category} if category else {}, 0

    def sample(self, bqm, time_limit=None, **parameters):
        Leap.calls += 1
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm, info=dict(self.info))


def test_a_hybrid_solver_is_called_once_and_timed_by_its_run(tmp_path):
    keys = {"qubos": folder_of(tmp_path / "q", {"a.bqm": ones(3)}), "logger": "none", "workers": 1}
    (row,) = routefold.benchmark(sampler=Leap(), out=tmp_path / "one", **keys).itertuples()
    assert (Leap.calls, row.clock, row.tts99, row.qpu_access_seconds) == (1, "hybrid run time", 3, pytest.approx(0.045))
    routefold.benchmark(sampler=Leap(), out=tmp_path / "one", **keys)
    assert Leap.calls == 0
    assert len(routefold.benchmark(sampler=Leap(), seeds=[0, 1, 2], out=tmp_path / "asked", **keys)) == Leap.calls == 3


@pytest.mark.parametrize("category", ["hybrid", None])
@pytest.mark.parametrize("info", [HYBRID, HYBRID | {"qpu_access_time": 0}, {"charge_time": 1, "run_time": 3_000_000}])
def test_only_min_seconds_repeats_a_paid_call(info, category):
    for min_seconds, calls in ((0, 1), (7, 3)):
        found = Timing(Leap(info, category), min_seconds=min_seconds).measure(QUBO, None, 0)
        assert (Leap.calls, found["clock"], found["sampler_seconds"]) == (calls, "hybrid run time", 3 * calls)


def test_a_hybrid_solver_without_a_run_time_is_timed_by_the_wall():
    assert Timing(Leap({"qpu_access_time": 45_000})).measure(QUBO, None, 0)["clock"] == "wall" and Leap.calls == 1


def test_a_qpu_within_a_composite_is_not_warmed_up():
    qpu = Leap({"timing": {"qpu_access_time": 20_000}}, "qpu")
    qpu.parameters = {"num_reads": []}
    found = Timing(dimod.TruncateComposite(qpu, 5)).measure(QUBO, None, 0)
    assert (Leap.calls, found["clock"], found["qpu_access_seconds"]) == (1, "qpu access", 0.02)


def test_a_free_sampler_is_still_repeated_until_it_has_its_reads():
    found = Timing(Leap({"run_time": 5}, None), reads=4).measure(QUBO, None, 0)
    assert (Leap.calls, found["reads"], found["clock"]) == (5, 4, "wall")


def test_a_hybrid_trial_that_names_no_clock_is_scored_by_its_run_time():
    trial = Timing(Leap()).measure(QUBO, None, 0)
    del trial["clock"]
    facts = {"digest": "d", "reference_energy": -21.0, "proven": True, "tolerance": 0.0, "target_gap": 0.0}
    assert scored([trial | facts])[0]["tts99"] == 3
