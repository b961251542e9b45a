import pytest

from routefold import InputError
from routefold.protocols import offers
from routefold.sampling.abilities import SamplesTogether, UsesGauges
from routefold.sampling.halt import DryRun, OutOfTime, SamplingHalted
from routefold.solvers.budget import Budget


def test_the_first_limit_ends_the_run_and_the_trace_keeps_both_ends():
    shares = []
    with Budget(time_limit=1000, max_calls=400, max_submissions=500, watch=lambda *told: shares.append(told[0])) as run:
        while run.is_left:
            run.calls, run.submissions = run.calls + 1, run.submissions + 2
            run.note(1000 - run.calls)
    trace = run.outcome([[1]]).trace
    assert (run.calls, shares[124], shares[-1]) == (250, 0.5, 1.0)
    assert (trace[0].cost, trace[-1].cost) == (999, 750) and len(trace) <= 51


def test_without_a_count_there_is_a_time_limit():
    assert (Budget().time_limit, Budget(max_calls=3).time_limit, Budget(max_calls=0).is_left) == (10, None, False)
    with pytest.raises(InputError, match="time_limit"):
        Budget(time_limit=-1)


@pytest.mark.parametrize(
    ("end", "reported"),
    [(KeyboardInterrupt(), (True, None)), (SamplingHalted("spent"), (False, "spent")), (OutOfTime(""), (False, None))],
)
def test_an_early_end_is_reported_and_not_raised(end, reported):
    with Budget() as budget:
        raise end
    outcome = budget.outcome([[1]])
    assert (outcome.interrupted, outcome.halted) == reported


def test_faults_and_dry_runs_are_raised():
    with pytest.raises(ZeroDivisionError), Budget():
        raise ZeroDivisionError
    with pytest.raises(DryRun, match=r"3 ms\nmax_calls=10 takes about 4 such"), Budget(max_calls=10) as budget:
        budget.calls_per_submission = 3
        raise DryRun("3 ms")


def test_a_wrapper_offers_what_it_passes_on():
    class Chip:
        gauges, places = 2, len

    class Wrapper:
        def __getattr__(self, name):
            return getattr(Chip, name)

    assert offers(Wrapper(), UsesGauges)
    assert not offers(Wrapper(), SamplesTogether)


def test_a_thinned_trace_keeps_the_step_that_first_reached_the_final_cost():
    with Budget(max_calls=1000) as run:
        while run.is_left:
            run.calls += 1
            run.note(max(1000 - run.calls, 667))
    trace = run.outcome([[1]]).trace
    assert next(step.calls for step in trace if step.cost == 667) == 333 and len(trace) <= 51
