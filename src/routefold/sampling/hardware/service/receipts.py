"""What is noted before a submission is sent, so that its answer can be fetched and read if its sender dies."""

import json
from pathlib import Path

import dimod
import numpy as np
from dimod.variables import iter_deserialize_variables, iter_serialize_variables

from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.programming.program import Program, Readout
from routefold.sampling.hardware.programming.task import Task
from routefold.sampling.hardware.service.archive import serialise_model
from routefold.storage import require_version

FORMAT_VERSION = 1


def label(name: str) -> str:
    """By which the service knows a submission. Its own id comes too late for a receipt."""
    return f"routefold {name}"


def write_receipt(program: Program, solver_id: str, estimate: float) -> str:
    problems = [
        {
            "bqm": serialise_model(task.bqm),
            "chains": task.embedding.chains(),
            "order": list(iter_serialize_variables(task.bqm.variables)),
        }
        for task in program.tasks
    ]
    content = {
        "format_version": FORMAT_VERSION,
        "solver_id": solver_id,
        "estimated_seconds": estimate,
        "problems": problems,
        "signs": program.readout.signs.tolist(),
        "factors": program.readout.factors.tolist(),
    }
    return json.dumps(content, default=repr)


def read_receipt(name: str, text: str) -> tuple[list[Task], Readout, str, float]:
    """The arguments of `write_receipt`, with the program as its tasks and its readout."""
    content = json.loads(text)
    require_version(Path(name), content["format_version"], FORMAT_VERSION)
    tasks = []
    for entry in content["problems"]:
        # dimod sorts the variables as it serialises, and the chains are in their first order.
        stored = dimod.BQM.from_serializable(entry["bqm"])
        bqm = dimod.BQM(dict.fromkeys(iter_deserialize_variables(entry["order"]), 0.0), {}, 0, stored.vartype)
        bqm.update(stored)
        tasks.append(Task.of(bqm, None))
        tasks[-1].embedding = Embedding.of(entry["chains"])
    readout = Readout(
        Embedding.side_by_side([task.embedding for task in tasks]),
        np.array(content["signs"], dtype=np.int8),
        np.array([task.problem.size for task in tasks]),
        np.array(content["factors"]),
    )
    return tasks, readout, content["solver_id"], content["estimated_seconds"]
