"""Sweeps of made-up figures, written as real ones are, so that a test knows every answer."""

from routefold.runs import folder, rows
from routefold.runs.sweep_record import Sweep, SweepJob, write_sweep
from routefold.storage import write_json


def grid(instances=8, sizes=(10,), prefix="i", **figures):
    """A row for each instance and size. A figure is a value, or a function of the instance's number."""
    return [
        {"instance": f"{prefix}{number}", "family": None, "customers": size, "seed": 0, **rows.blank()}
        | {"feasible": True, "cost": 100.0, "vehicles": 2}
        | {name: value(number) if callable(value) else value for name, value in figures.items()}
        for size in sizes
        for number in range(instances)
    ]


def training(*aucs):
    history = [{"epoch": n, "val_auc": auc, "val_loss": 1 - auc, "train_auc": auc} for n, auc in enumerate(aucs)]
    return {"parameters": 5, **history[-1], "rounds": [{"round": 0, **history[-1], "history": history}]}


def sweep(out, jobs, command="evaluate", **fields):
    """Each job is its varied values and what it left: rows, a training's metrics, or a status and a message."""
    entries = []
    for number, (varied, left) in enumerate(jobs):
        place = out / str(number)
        if isinstance(left, tuple):
            entries.append(SweepJob(place.name, varied, *left))
            continue
        unread = [key for key, value in varied.items() if value is None]
        record = {
            "command": command,
            "config": {"seed": 0, **varied},
            "choices": {},
            "varied": varied,
            "unread": unread,
        }
        write_json(place / folder.RECORD, folder.FORMAT_VERSION, record)
        if isinstance(left, dict):
            write_json(place / "metrics.json", folder.METRICS_VERSION, left)
        else:
            rows.write_rows(place / "results.csv", left)
        value = left.get(fields["search"]["metric"]) if "search" in fields else None
        entries.append(SweepJob(place.name, varied, "done", value=value))
    write_sweep(out, Sweep(command, list(jobs[0][0]), jobs=entries, **fields))
    return out
