from dataclasses import replace
from statistics import fmean

import dimod
import neal
import pytest

from routefold import InputError, LaneSampler, read
from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer, TunedScorer
from routefold.data.datasets import Solomon
from routefold.data.drafts.options import ReadOptions
from routefold.qubo import penalties
from routefold.qubo.link import LinkEncoding
from routefold.qubo.position import PositionEncoding
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.solver import run
from tests.instances import line

PAPER = PipelineSolver(TunedScorer(), MidpointCoarsening(), PositionEncoding(), LaneSampler())


class Scripted(dimod.Sampler):
    """Returns one sample that visits nobody, and three that are right, with their columns reversed."""

    parameters = properties = {}  # noqa: RUF012

    def __init__(self, right, halts=False):
        self.right, self.halts = right, halts

    def sample(self, bqm):
        states = [self.right[::-1], 0 * self.right]
        labels = list(bqm.variables)[::-1]
        samples = dimod.SampleSet.from_samples_bqm((states, labels), bqm, num_occurrences=[3, 1], sort_labels=False)
        if self.halts:
            raise SamplingHalted("the budget is spent", samples)
        return samples


@pytest.mark.parametrize("halts", [False, True])
def test_raw_figures_come_from_the_samples_before_repair(halts):
    instance = line([0, 1, 2, 3])
    sampler = Scripted(PositionEncoding().encode(instance).sample_of([[2, 1], [3]]), halts)
    result = run(replace(PAPER, scorer=None, sampler=sampler), instance, 0)
    assert result.routes == [[2, 1], [3]]
    raw = [result.measures[f"raw_{name}"] for name in ("feasible", "violations", "feasible_rate", "mean_violations")]
    assert raw == [True, 0, 0.75, 0.75]
    assert result.outcome.halted == ("the budget is spent" if halts else None)


@pytest.mark.parametrize("sampler", [LaneSampler(), neal.SimulatedAnnealingSampler()])
def test_the_penalty_study_in_small(benchmarks, sampler):
    instances = Solomon("test").instances(10, ReadOptions(vehicles="unlimited"))

    def violations(scheme):
        solver = replace(PAPER, encoding=PositionEncoding(scheme), sampler=sampler)
        return fmean(run(solver, instance, 0).measures["raw_violations"] for instance in instances)

    assert violations(penalties.Static()) > 5
    assert max(violations(penalties.Adaptive()), violations(penalties.CapCrush())) < 0.5


def test_a_final_repair_mends_what_the_midpoints_hid():
    solver = replace(PAPER, scorer=HeuristicScorer(), coarsening=MidpointCoarsening(0.3), reads=20)
    instances = [read(f"generated-R1-30-{seed}", vehicles="unlimited") for seed in range(6)]
    assert not all(run(solver, instance, 0).feasible for instance in instances)
    assert all(run(replace(solver, final_repair=True), instance, 0).feasible for instance in instances)


def test_every_sample_of_a_relaxation_is_repaired():
    solver = PipelineSolver(SavingsScorer(), ExactCoarsening(), LinkEncoding(), LaneSampler())
    instance = read("generated-RC2-30-0")
    assert run(solver, instance, 0).cost < run(replace(solver, repairs=1), instance, 0).cost


def test_reverse_annealing_is_a_second_call_that_never_hurts():
    solver, instance = (
        replace(PAPER, sampler=SimulatedQpuSampler(zephyr_size=4), reads=30),
        read("generated-C2-8-0"),
    )
    forward, both = run(solver, instance, 0), run(replace(solver, reverse=True), instance, 0)
    assert (both.measures["qubo_calls"], both.measures["qpu_submissions"]) == (2, 2)
    assert both.measures["qpu_simulated"]
    assert both.cost <= forward.cost


@pytest.mark.parametrize("options", [{"reverse": True}, {"sample_options": {"num_sweep": 1}}, {"reads": 0}])
def test_refuses_what_the_sampler_would_ignore(options):
    with pytest.raises(InputError, match=r"reverse|num_sweep|reads"):
        replace(PAPER, **options)
