"""`routefold check`."""

import math

from routefold.cli import exits
from routefold.cli.job import Job
from routefold.cli.terminal import print_verdict
from routefold.data.reading import load
from routefold.data.solutions import read_solution
from routefold.errors import InputError
from routefold.problem.checker import check


def run(job: Job) -> int:
    instance = load(job.config["instance"], job.config["customers"], job.read_options)
    routes, stated = read_solution(job.config["solution"])
    try:
        verdict = check(instance, routes)
    except InputError as error:
        raise InputError(f"{job.config['solution']}: {error}") from None
    print_verdict(instance, verdict.cost, verdict.vehicles, verdict.violations)
    if stated is not None and not math.isclose(stated, verdict.cost, rel_tol=1e-6, abs_tol=0.006):
        print(
            f"note: the file states a cost of {stated:.10g}. The one above is for "
            f"rounding={job.config['rounding'] or 'null'}; Solomon and Homberger costs are published for rounding=dimacs"
        )
    return exits.DONE if verdict.feasible else exits.FAILED
