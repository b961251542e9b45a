"""`routefold solve`."""

import sys
from dataclasses import replace
from pathlib import Path

from routefold.cli import exits
from routefold.cli.building import build
from routefold.cli.job import Job
from routefold.cli.terminal import print_routes, print_verdict
from routefold.data.reading import load
from routefold.data.solutions import write_solution
from routefold.data.writing import write_schedule
from routefold.errors import require_flag, require_whole
from routefold.problem.instance import Instance
from routefold.runs import rows
from routefold.runs.progress import progress_bar
from routefold.solvers import solver as solving
from routefold.solvers.reference import reference_cost
from routefold.storage import write_json


def run(job: Job) -> int:
    config, seed = job.config, job.config["seed"]
    require_whole("seed", seed, least=0)
    require_flag("reference", config["reference"])
    instance = load(config["instance"], config["customers"], job.read_options)
    solver = build(config["solver"])
    with job.started(seeds=[seed]) as tracker:
        with progress_bar("solving", 1.0) as show:
            if hasattr(solver, "watch"):
                solver = replace(solver, watch=lambda done, cost: show(done, f"best {cost:.1f}" if cost else ""))
            result = solving.run(solver, instance, seed)
        write_solution(job.folder / "solution.sol", result.routes, result.cost, result.feasible)
        write_schedule(job.folder / "schedule.csv", instance, result.routes)
        reference = reference_cost(instance) if config["reference"] else None
        row = rows.identity(instance, seed, job.options) | rows.measured(instance, result, reference)
        write_json(job.folder / "result.json", rows.FORMAT_VERSION, row | _details(instance, result))
        _print(instance, result, row)
        plots = _plot(job.folder, instance, result)
        tracker.summarise(row)
        tracker.images(lambda: plots)
        tracker.artifact("solution", [job.folder / "solution.sol", job.folder / "result.json"])
    print(f"saved in {job.folder}")
    return exits.DONE if result.feasible and not result.outcome.halted else exits.FAILED


def _details(instance: Instance, result: solving.Result) -> rows.Row:
    return {
        "routes": result.routes,
        "stops": [[instance.stop_name(customer) for customer in route] for route in result.routes],
        "reasons": [violation.message for violation in result.violations],
        "interrupted": result.outcome.interrupted,
        "trace": [point._asdict() for point in result.outcome.trace],
    }


def _print(instance: Instance, result: solving.Result, row: rows.Row) -> None:
    print_routes(instance, result.routes)
    print_verdict(instance, result.cost, result.vehicles, result.violations)
    if row["gap"] is not None and result.feasible:
        print(f"gap to OR-Tools ({row['reference_cost']:.4f}): {row['gap']:.2%}")
    calls = (
        f", annealer calls: {row['qubo_calls']:,}, largest QUBO: {row['qubo_variables']:,} variables"
        if row["qubo_calls"]
        else ""
    )
    print(f"{result.seconds:.2f} s{calls}")
    if "qpu_submissions" in row:
        device = "simulated QPU, which would take" if row["qpu_simulated"] else f"{row['qpu_solver_id']}, taking"
        print(f"{row['qpu_submissions']:,} submissions to the {device} {row['qpu_access_seconds']:.3f} s of access")
    if result.outcome.interrupted:
        print("interrupted; this is the best plan so far", file=sys.stderr)
    if result.outcome.halted:
        print(
            f"error: sampling stopped early, and this is the best plan so far: {result.outcome.halted}",
            file=sys.stderr,
        )


def _plot(folder: Path, instance: Instance, result: solving.Result) -> list[Path]:
    from routefold.studies import route_plots

    plots = [route_plots.plot_routes(folder / "routes.png", instance, result)]
    if any(point.cost is not None for point in result.outcome.trace):
        plots.append(route_plots.plot_convergence(folder / "convergence.png", instance, result))
    return plots
