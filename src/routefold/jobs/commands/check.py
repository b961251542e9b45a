"""`routefold check`."""

from routefold.data.plans.solutions import is_rounded, read_plan, stated_scale
from routefold.errors import InputError
from routefold.jobs.commands.instances import print_left_out, read_aloud
from routefold.jobs.commands.terminal import print_skipped, print_verdict
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.problem.checker import check


def run(job: Job) -> int:
    instance = read_aloud(job)
    routes, vehicles, stated = read_plan(job.config["solution"], instance)
    try:
        verdict = check(instance, routes, vehicles)
    except InputError as error:
        raise InputError(f"{job.config['solution']}: {error}") from None
    print_verdict(instance, verdict.cost, verdict.vehicles, verdict.violations)
    print_skipped(instance, verdict.skipped)
    print_left_out(instance)
    if stated is not None and not is_rounded(stated, verdict.cost):
        print(f"note: the file states a cost of {stated:.10g}{_why(stated, verdict.cost, vehicles is not None)}")
    return exits.DONE if verdict.feasible else exits.FAILED


def _why(stated: float, cost: float, has_fleet: bool) -> str:
    if not has_fleet:
        return (
            ". The one above is for the instance as read. Solomon and Homberger costs are published for "
            "rounding=dimacs, and CVRPLIB's others mostly for rounding=round"
        )
    if scale := stated_scale(stated, cost):
        factor = f"times {scale:,.0f}" if scale > 1 else f"divided by {1 / scale:,.0f}"
        return f", which is the one above {factor}. Published solutions for fleets state their costs at such scales"
    return (
        ", which is not the one above, nor that at the scale of a published solution. Costs for vehicle types and "
        "several depots are published for rounding=thousandths, and those with prizes for rounding=dimacs"
    )
