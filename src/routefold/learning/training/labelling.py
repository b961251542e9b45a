"""Running the oracle on every instance, a round at a time."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from routefold.errors import InputError
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.oracles.oracle import Candidates, Case, Continues, Oracle
from routefold.learning.training.sharing import SharedLabels
from routefold.protocols import offers
from routefold.runs.journal import Journal
from routefold.runs.references import reference_costs, unit_name
from routefold.runs.runner import Runner, raise_failures
from routefold.sampling.calls import sampler_seed


@dataclass(frozen=True)
class Labelling:
    oracle: Oracle
    runner: Runner
    seed: int
    shared: SharedLabels = field(default_factory=SharedLabels)
    stored: Path | None = None  # the folder of an earlier run, whose candidates are used instead of new ones

    def candidates(self, round_number: int, scorer: LearnedScorer | None, cases: Sequence[Case]) -> list[Candidates]:
        """Get each instance's candidates for a round. Any in the journal or shared by another job are reused."""
        keys = [f"candidates/{round_number}/{unit_name(instance)}" for instance, _ in cases]
        journal = self.runner.journal
        if self.stored:
            self._adopt(self.stored, keys)
        if all(key in journal.entries for key in keys):
            return [journal.entries[key] for key in keys]
        if scorer is not None and scorer.weights.architecture is None:  # a user's network: weights do not identify it
            return self._explore(round_number, keys, scorer, cases)
        depends_on = keys, self.shared.oracle, self.seed, scorer and scorer.weights.digest()
        with self.shared.entries(journal, f"candidates/{round_number}/", *depends_on):
            return self._explore(round_number, keys, scorer, cases)

    def _explore(
        self, round_number: int, keys: list[str], scorer: LearnedScorer | None, cases: Sequence[Case]
    ) -> list[Candidates]:
        (instances, histories), references = zip(*cases), list[Any]([None] * len(keys))
        if self.oracle.needs_reference and not all(key in self.runner.journal.entries for key in keys):
            with self.shared.entries(self.runner.journal, "reference/", list(map(unit_name, instances))):
                references = reference_costs(self.runner, instances)
                raise_failures(dict(zip(keys, references)))
        tasks = {
            key: partial(self.oracle.explore, instance, scorer, self._seed(key), reference)
            for key, instance, reference in zip(keys, instances, references)
        }
        if offers(self.oracle, Continues) and self.oracle.continues:
            tasks |= {key: partial(tasks[key], history=history[-1:]) for key, history in zip(keys, histories)}
        values = self.runner.run(f"round {round_number}: labelling", tasks)
        raise_failures(values)
        return list(values.values())

    def _adopt(self, folder: Path, keys: list[str]) -> None:
        stored, journal = Journal(folder).entries, self.runner.journal
        if missing := [key for key in keys if key not in stored]:
            raise InputError(
                f"candidates={folder} lacks {missing[0]}; it must be a finished training run with the same "
                "dataset, customers and oracle, and at least as many rounds"
            )
        for key in keys:
            if key not in journal.entries:
                journal.record(key, stored[key])

    def _seed(self, key: str) -> int:
        return sampler_seed(self.seed, zlib.crc32(key.encode()))
