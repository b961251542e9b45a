"""`routefold check`."""

from routefold.data.plans.solutions import is_rounded, read_solution
from routefold.errors import InputError
from routefold.jobs.commands.instances import print_left_out, read_aloud
from routefold.jobs.commands.terminal import print_verdict
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.problem.checker import check


def run(job: Job) -> int:
    instance = read_aloud(job)
    routes, stated = read_solution(job.config["solution"])
    try:
        verdict = check(instance, routes)
    except InputError as error:
        raise InputError(f"{job.config['solution']}: {error}") from None
    print_verdict(instance, verdict.cost, verdict.vehicles, verdict.violations)
    print_left_out(instance)
    if stated is not None and not is_rounded(stated, verdict.cost):
        print(
            f"note: the file states a cost of {stated:.10g}. The one above is for the instance as read. Solomon and "
            "Homberger costs are published for rounding=dimacs, and CVRPLIB's others mostly for rounding=round"
        )
    return exits.DONE if verdict.feasible else exits.FAILED
