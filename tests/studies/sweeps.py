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


def score(gap, groups=("C", "R")):
    """Its groups have half its gap, and one and a half times it."""

    def around(mean):
        return {"gap": mean, "low": 0.85 * mean, "high": 1.15 * mean}

    by_group = {name: around(gap * (0.5 + place % 2)) | {"instances": 8} for place, name in enumerate(groups)}
    return around(gap) | {"feasible": 1.0, "groups": by_group}


def validated(place, start, *gaps, imitated=1, groups=("C", "R"), minutes=0.5, **fields):
    """Write a training's validation.json, and return its metrics. After `imitated` rounds it learns from cost."""
    rounds = [
        {"round": n, "algorithm": "imitation" if n < imitated else "reinforce", "minutes": minutes * (n + 1)}
        for n in range(len(gaps))
    ]
    kept = gaps.index(min(gaps)) if min(gaps) < start else None
    content = {"instances": 8 * len(groups), "max_calls": 1, "references": ["published"], "kept": kept}
    content |= {"baselines": {"savings": score(0.03, groups), "heuristic": score(0.4, groups)}}
    content |= {"start": score(start, groups), "starts_from": "random weights"}
    content |= {"rounds": [each | score(gap, groups) for each, gap in zip(rounds, gaps)]}
    write_json(place / "validation.json", folder.VALIDATION_VERSION, content | fields)
    for each, gap in zip(rounds, gaps):
        from_cost = [{"epoch": 0, "train_loss": -gap, "entropy": 9 * gap, "rollout_gap": 2 * gap}]
        each |= training(0.6, 0.7)["rounds"][0] | each if each["round"] < imitated else {"history": from_cost}
        each["val_gap"] = gap
    top = {"round": None, "val_gap": start} if kept is None else rounds[kept]
    return {"parameters": 5, **top, "rounds": rounds}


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
