"""`routefold solve`."""

import sys
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

from routefold.config.building import build
from routefold.data.plans.trips import FleetPlan
from routefold.errors import require_flag, require_whole
from routefold.jobs.commands.instances import print_left_out, read_aloud
from routefold.jobs.commands.terminal import lacks_samples, print_routes, print_skipped, print_verdict
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.protocols import offers
from routefold.runs import rows
from routefold.runs.progress import progress_bar
from routefold.sampling.abilities import Closes
from routefold.solvers import solver as solving
from routefold.solvers.budget import Watchable
from routefold.solvers.reference import reference_cost
from routefold.storage import write_json


def run(job: Job) -> int:
    config, seed = job.config, job.config["seed"]
    require_whole("seed", seed, least=0)
    require_flag("reference", config["reference"])
    instance = read_aloud(job)
    solver = build(config["solver"])
    posed_to(solver, instance)
    runs_reference = config["reference"] and instance.reference is None
    if runs_reference and instance.fleet is not None:
        reference_cost(instance)  # refused now rather than after the search, and else cached
    sampler = solver.sampler if offers(solver, solving.UsesSampler) else None
    with job.started(seeds=[seed]) as tracker:
        with closing(sampler) if offers(sampler, Closes) else nullcontext(), progress_bar("solving", 1.0) as show:
            is_watchable = offers(solver, Watchable)
            if is_watchable:
                solver = replace(solver, watch=lambda done, cost: show(done, f"best {cost:.1f}" if cost else ""))
            result = solving.run(solver, instance, seed)
        for name in ("solution.sol", "schedule.csv", *["routes.geojson"] * instance.degrees):
            result.save(job.folder / name)
        reference = reference_cost(instance) if runs_reference else None
        row = rows.identity(instance, seed, job.options) | rows.measured(instance, result, reference)
        if row.get("fell_back"):
            row["scorer"] = "savings"
        if sampler is not None and row.get("reached_sampler") is None and "qubo_calls" in result.measures:
            row["reached_sampler"] = bool(row["qubo_calls"])
        write_json(job.folder / "result.json", rows.FORMAT_VERSION, row | _details(instance, result))
        _print(instance, result, row)
        plots = _plot(job.folder, instance, result)
        tracker.summarise(row)
        tracker.images(lambda: plots)
        tracker.artifact("solution", [job.folder / "solution.sol", job.folder / "result.json"])
    print(f"saved in {job.folder}")
    return exits.DONE if result.feasible and not result.outcome.halted else exits.FAILED


def _details(instance: Instance, result: solving.Result) -> rows.Row:
    of_fleet: rows.Row = {}
    if instance.fleet is not None:
        plan = FleetPlan.of(instance, result.routes, result.route_vehicles)
        of_fleet = {"route_vehicles": result.route_vehicles, "trips": plan.trip_rows()}
        of_fleet["skipped_stops"] = plan.skipped_rows()
    return {
        "routes": result.routes,
        "stops": [[instance.stop_name(customer) for customer in route] for route in result.routes],
        **of_fleet,
        "reasons": [violation.message for violation in result.violations],
        "left_out": [stop._asdict() for stop in instance.left_out],
        "interrupted": result.outcome.interrupted,
        "trace": [point._asdict() for point in result.outcome.trace],
    }


def _print(instance: Instance, result: solving.Result, row: rows.Row) -> None:
    print_routes(instance, result.routes, result.route_vehicles)
    print_verdict(instance, result.cost, result.vehicles, result.violations, row["objective"])
    print_skipped(instance, result.skipped)
    print_left_out(instance)
    if row["gap"] is not None and result.feasible and instance.reference is None:
        print(f"gap to OR-Tools ({row['reference_cost']:.4f}): {row['gap']:.2%}")
    print(f"{result.seconds:.2f} s{_calls(row)}")
    if row.get("fell_back"):
        print("scorer: savings, which suits a matrix or over 2,000 customers better than scorer=successor")
    if "qpu_submissions" in row:
        device = "simulated QPU, which would take" if row["qpu_simulated"] else f"{row['qpu_solver_id']}, taking"
        print(f"{row['qpu_submissions']:,} submissions to the {device} {row['qpu_access_seconds']:.3f} s of access")
    if lacks_samples(row):
        cause = "never answered" if row.get("qpu_unanswered") else "was never called"
        print(f"warning: the sampler {cause}, so this plan is classical, and no result of annealing", file=sys.stderr)
    if result.outcome.interrupted:
        print("interrupted; this is the best plan so far", file=sys.stderr)
    if result.outcome.halted:
        print(
            f"error: sampling stopped early, and this is the best plan so far: {result.outcome.halted}",
            file=sys.stderr,
        )


def _calls(row: rows.Row) -> str:
    if not row["qubo_calls"]:
        return ""
    largest = f", largest QUBO: {row['qubo_variables']:,} variables" if row["qubo_variables"] else ""
    if (sampled := row.get("qubos_sampled")) is None:
        return f", annealer calls: {row['qubo_calls']:,}{largest}"
    verb = "sampled" if row["sampler"] else "given to the control"
    return f", calls: {row['qubo_calls']:,}, QUBOs {verb}: {sampled:,}{largest}"


def _plot(folder: Path, instance: Instance, result: solving.Result) -> list[Path]:
    from routefold.studies import route_plots, timetable

    plots = [route_plots.plot_routes(folder / "routes.png", instance, result)]
    if instance.fleet is not None and result.routes:
        plan = FleetPlan.of(instance, result.routes, result.route_vehicles)
        plots.append(timetable.plot_timetable(folder / "timetable.png", plan))
    if any(point.cost is not None for point in result.outcome.trace):
        plots.append(route_plots.plot_convergence(folder / "convergence.png", instance, result))
    return plots
