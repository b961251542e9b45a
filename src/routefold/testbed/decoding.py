"""From samples of an exported QUBO to routes, judged by the checker on the original instance."""

from pathlib import Path
from typing import Any

import numpy as np

from routefold.errors import InputError, require_flag
from routefold.problem.checker import check
from routefold.problem.keeping import require_kept
from routefold.solvers.repair import repair as repaired
from routefold.solvers.solver import Outcome, Result
from routefold.testbed.files.decoders import Decoder, decoder_path, read_decoder
from routefold.testbed.files.models import read_model
from routefold.testbed.files.samples import as_samples
from routefold.testbed.optimum import energies
from routefold.testbed.stated_energies import compare_energies
from routefold.testbed.validity import are_feasible


def feasible_reads(decoder: Decoder, bits: np.ndarray, counts: np.ndarray) -> int:
    """How many of the reads decode to a feasible plan as they are. Row k of `bits` was read `counts[k]` times."""
    distinct, which = np.unique(bits, axis=0, return_inverse=True)
    return int(counts[are_feasible(decoder, distinct)[which.ravel()]].sum())


def decode(
    qubo: Path, samples: Any, repair: bool = False, bit_order: str | None = None
) -> tuple[Result, list[dict[str, Any]]]:
    """The best plan among the samples of the file `qubo`, and a row for each sample.

    The best has the fewest violations, and then the least cost. With `repair`, each plan is repaired first.
    `bit_order` is that of samples which do not name their variables.
    Raises InputError if the file has no decoder, or the samples are not its own.
    """
    require_flag("repair", repair)
    bqm = read_model(qubo, keep_fixed=True)
    if (decoder := read_decoder(qubo, bqm, {})) is None:
        raise InputError(
            f"{qubo}: has no decoder at {decoder_path(qubo)}. Keep the folder of routefold export whole. "
            "An encoding of your own has none: decode its samples with routefold.encode"
        )
    (posed, instance), found = decoder, as_samples(samples, bqm, bit_order)
    compare_energies(found, bqm, bit_order)
    bits, counts = found.bits, found.counts
    plans = [posed.plan(sample, instance) for sample in bits]
    if repair:
        require_kept((), instance, "repair=true", "decode without it")
        plans = [(repaired(instance, routes), None) for routes, _ in plans]
    verdicts, table = [check(instance, *plan) for plan in plans], []
    for number, (verdict, energy, count) in enumerate(zip(verdicts, energies(bqm, bits).tolist(), counts.tolist()), 1):
        judged = {"feasible": verdict.feasible, "cost": verdict.cost, "vehicles": verdict.vehicles}
        table.append({"sample": number, "reads": count, "energy": energy, **judged})
        table[-1] |= {"violations": len(verdict.violations), "repaired": repair}
    best = min(range(len(plans)), key=lambda number: (len(verdicts[number].violations), verdicts[number].cost))
    measures = {
        "sample": best + 1,
        "energy": table[best]["energy"],
        "best_energy": min(row["energy"] for row in table),
        "reads": int(counts.sum()),
        "feasible_share": feasible_reads(decoder, bits, counts) / int(counts.sum()),
    }
    routes, vehicles = [route for route in plans[best][0] if route], plans[best][1]
    if vehicles is not None:  # in the order of their vehicles, as `solve` gives them
        routes, vehicles = [route for _, route in sorted(zip(vehicles, routes))], sorted(vehicles)
    verdict, outcome = check(instance, routes, vehicles), Outcome(routes, route_vehicles=vehicles)
    of_fleet = verdict.route_vehicles, verdict.skipped
    return Result(routes, verdict.cost, verdict.violations, 0.0, measures, outcome, instance, *of_fleet), table
