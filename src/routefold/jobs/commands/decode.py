"""`routefold decode`."""

from pathlib import Path

from routefold.jobs.commands.terminal import print_routes, print_skipped, print_verdict
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.runs.rows import write_rows
from routefold.testbed.decoding import decode


def run(job: Job) -> int:
    result, table = decode(Path(job.config["qubo"]), *(job.config[key] for key in ("samples", "repair", "bit_order")))
    measures, instance = result.measures, result.instance
    assert instance is not None
    result.save(job.folder / "solution.sol")
    result.save(job.folder / "schedule.csv")
    write_rows(job.folder / "decoded.csv", table)
    print(
        f"{measures['reads']:,} reads, of which {measures['feasible_share']:.1%} decode to a feasible plan; "
        f"the least energy is {measures['best_energy']:.10g}"
    )
    if (lowest := min(table, key=lambda row: row["energy"]))["energy"] < measures["energy"]:
        cost = f"costs {lowest['cost']:.4f}" if lowest["feasible"] else "is infeasible"
        print(f"that is the energy of sample {lowest['sample']}, whose plan {cost}")
    print(f"the best plan{', repaired,' * job.config['repair']} is from sample {measures['sample']}:")
    print_routes(instance, result.routes, result.route_vehicles)
    print_skipped(instance, result.skipped)
    print_verdict(instance, result.cost, result.vehicles, result.violations)
    print(f"saved in {job.folder}")
    return exits.DONE if result.feasible else exits.FAILED
