"""Running the oracle on every instance, a round at a time."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from routefold.coarsening.scorer import Scorer
from routefold.errors import InputError
from routefold.learning.oracle import Candidates, Oracle
from routefold.problem.instance import Instance
from routefold.runs.journal import Journal
from routefold.runs.references import reference_costs, unit_name
from routefold.runs.runner import Runner, raise_failures
from routefold.sampling.calls import sampler_seed


@dataclass(frozen=True)
class Labelling:
    oracle: Oracle
    instances: Sequence[Instance]
    runner: Runner
    seed: int

    def candidates(self, round_number: int, scorer: Scorer | None) -> list[Candidates]:
        """For each instance. Those already in the journal are not solved again."""
        keys = self._keys(round_number)
        references: list[Any] = [None] * len(keys)
        if self.oracle.needs_reference and not all(key in self.runner.journal.entries for key in keys):
            references = reference_costs(self.runner, self.instances)
            raise_failures(dict(zip(keys, references)))
        tasks = {
            key: partial(self.oracle.explore, instance, scorer, self._seed(key), reference)
            for key, instance, reference in zip(keys, self.instances, references)
        }
        values = self.runner.run(f"round {round_number}: labelling", tasks)
        raise_failures(values)
        return list(values.values())

    def adopt(self, folder: Path, rounds: int) -> None:
        """Copy an earlier run's candidates into this run's journal."""
        stored, journal = Journal(folder).entries, self.runner.journal
        keys = [key for round_number in range(rounds) for key in self._keys(round_number)]
        if missing := [key for key in keys if key not in stored]:
            raise InputError(
                f"candidates={folder} lacks {missing[0]}; it must be a finished training run with the same "
                "dataset, customers and oracle, and at least as many rounds"
            )
        for key in keys:
            if key not in journal.entries:
                journal.record(key, stored[key])

    def _keys(self, round_number: int) -> list[str]:
        return [f"candidates/{round_number}/{unit_name(instance)}" for instance in self.instances]

    def _seed(self, key: str) -> int:
        return sampler_seed(self.seed, zlib.crc32(key.encode()))
