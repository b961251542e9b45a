"""Fetching the answers that were paid for and never saved, because a process died or a connection broke."""

import logging
import time

import dimod
import numpy as np
from dwave.cloud import Client
from dwave.cloud.api import Problems
from dwave.cloud.api.constants import ProblemStatus

from routefold.sampling.hardware.service.account import explain
from routefold.sampling.hardware.service.archive import Archive
from routefold.sampling.hardware.service.call import charged_seconds, submission_text
from routefold.sampling.hardware.service.receipts import label, read_receipt

# A submission that the service does not know after this long was never sent.
_UNSENT_SECONDS = 3600

_log = logging.getLogger(__name__)


def recover(archive: Archive, client: Client) -> None:
    """What cannot be fetched now keeps its receipt.

    A receipt may be a living worker's. Both then save the same samples under the same name.
    """
    try:
        if not (names := archive.pending()):
            return
        with Problems.from_config(client.config) as problems:
            latest = {status.label: status for status in problems.list_problems()}
            for name in names:
                if (receipt := archive.receipt(name)) is None:
                    continue
                status = latest.get(label(name)) or next(iter(problems.list_problems(label=label(name))), None)
                if status is not None and status.status == ProblemStatus.COMPLETED:
                    try:
                        _fetch(archive, client, name, receipt, status.id)
                    except Exception as error:  # one bad receipt or answer must not hold up the others
                        _log.warning("D-Wave's problem %s is not saved (%s): %s", status.id, name, explain(error))
                elif _is_lost(name, status and status.status):
                    archive.forget(name)
    except Exception as error:  # the client passes on whatever its HTTP stack raises
        _log.warning("Unsaved QPU samples cannot be fetched now; the next connection tries again: %s", explain(error))


def _fetch(archive: Archive, client: Client, name: str, receipt: str, problem_id: str) -> None:
    tasks, readout, solver_id, estimate = read_receipt(name, receipt)
    future, qubits = client.retrieve_answer(problem_id), readout.embedding.qubits
    answer = dimod.SampleSet.from_samples(
        (np.array(future.samples, dtype=np.int8)[:, qubits], qubits.tolist()),
        dimod.SPIN,
        future.energies,
        info={"timing": future.timing, "problem_id": problem_id},
        num_occurrences=future.num_occurrences,
    )
    origin = {"solver_id": solver_id, "simulated": False}
    facts = {"problem_id": problem_id, "access_seconds": charged_seconds(answer, estimate)}
    archive.save(name, submission_text(tasks, readout.read(answer), origin, facts))


def _is_lost(name: str, status: ProblemStatus | None) -> bool:
    if status is None:
        return time.time() - int(name.partition("-")[0]) / 1e9 > _UNSENT_SECONDS
    return status in (ProblemStatus.FAILED, ProblemStatus.CANCELLED)
