"""The test after training: the trained scorer beside others, on instances that it has not seen, at equal calls."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from routefold.coarsening.scorer import Scorer
from routefold.config.building import build
from routefold.errors import InputError, require_flag, require_whole
from routefold.jobs.commands import grid
from routefold.jobs.commands.evaluate import mean_figures, publish
from routefold.jobs.commands.terminal import print_summary
from routefold.jobs.context.job import Job
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.training.result import Trained
from routefold.problem.instance import Instance
from routefold.protocols import offers
from routefold.runs.folder import METRICS_VERSION
from routefold.runs.rows import Row, write_rows
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Task
from routefold.runs.tracking import Tracker
from routefold.solvers.budget import LimitsCalls, LimitsTime
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.storage import read_versioned
from routefold.studies.comparison import COMPARISON, Comparison, compare
from routefold.studies.evaluation import evaluate
from routefold.studies.summary import cheapest

_FIRST_TESTED = "first_tested_round"
_TRAINED = "trained"
_CALLS, _CALLS_PER_CUSTOMER = 10, 2  # where no key says how many; the second is for the exchange search


@dataclass(frozen=True)
class HeldOutTest:
    job: Job
    solver: Any  # with the test's limit, and no scorer
    limit: dict[str, int]  # its calls, where they are not those of training
    instances: list[Instance]
    seeds: list[int]
    baselines: dict[str, Scorer]

    @classmethod
    def of(cls, job: Job, solver: Any, trained_on: Sequence[Instance]) -> "HeldOutTest | None":
        """Made before training, so that a bad key costs no time. None if there is to be no test."""
        keys = job.config["test"]
        seeds = grid.whole_numbers("test.seeds", keys["seeds"], least=0)
        if keys["customers"] is None:
            return None
        require_flag("test.reference", keys.get("reference", True))
        instances, limit = _instances(job), _limit(job, solver)
        if seen := sorted({each.name for each in instances} & {each.name for each in trained_on}):
            print(f"warning: {len(seen)} test instances are in training too, such as {seen[0]}", file=sys.stderr)
        if "max_calls" in job.config["solver"]:
            solver = replace(solver, **limit, **{"time_limit": None} if offers(solver, LimitsTime) else {})
        return cls(job, solver, limit, instances, seeds, baselines("test", keys.get("baselines")))

    def note_earlier_test(self, runner: Runner) -> None:
        """A finished run that gets more rounds may hold test rows, which are those of the round that it kept."""
        if (metrics := self.job.folder / "metrics.json").exists() and _FIRST_TESTED not in runner.journal.entries:
            runner.journal.record(_FIRST_TESTED, read_versioned(metrics, METRICS_VERSION)["round"])

    def run(self, trained: Trained, runner: Runner, tracker: Tracker) -> Trained:
        """`results.csv` has the trained scorer's rows alone, so that a report compares trainings."""
        kept = trained.metrics["round"]
        prefix = "" if runner.journal.entries.get(_FIRST_TESTED, kept) == kept else f"round-{kept}/"
        named = {"scorer": trained.scorer.name} if "file" in self.job.config["scorer"] else {}
        rows, values = self._rows(trained.scorer, named | {"training_seed": self.job.config["seed"]}, runner, prefix)
        print_summary(rows)
        by_scorer = {_TRAINED: [row | {"scorer": _TRAINED} for row in rows]}
        for name, scorer in self.baselines.items():
            by_scorer[name], more = self._rows(scorer, {"scorer": name}, runner, f"baseline/{name}/")
            values |= {f"{name}/{key}": value for key, value in more.items()}
        trained, rivals = replace(trained, rows=rows), [row for own in by_scorer.values() for row in own]
        if self.baselines:
            hand_made = [name for name, scorer in self.baselines.items() if not isinstance(scorer, LearnedScorer)]
            comparison = compare(by_scorer, hand_made)
            self._print(comparison, {_TRAINED: trained.scorer, **self.baselines})
            write_rows(self.job.folder / COMPARISON, rivals)
            if (ratio := comparison.standings[0].ratio) is not None:
                tracker.summarise({"gap_ratio": ratio})
            trained = replace(trained, comparison=[each._asdict() for each in comparison.standings])
        self.job.figures.update(mean_figures(rows))  # for the closing table of a sweep
        publish(self.job, tracker, rows, values, cheapest(rivals) if self.baselines else None)
        return trained

    def _rows(
        self, scorer: Scorer, options: dict[str, Any], runner: Runner, prefix: str
    ) -> tuple[list[Row], dict[str, Any]]:
        prefix = "".join(f"{key}-{value}/" for key, value in self.limit.items()) + prefix
        solver, apart = replace(self.solver, scorer=scorer), _Apart(runner.workers, runner.journal, prefix)
        with_reference = self.job.config["test"].get("reference", True)
        return evaluate(solver, self.instances, self.seeds, self.job.options | options, apart, with_reference)

    def _print(self, comparison: Comparison, scorers: Mapping[str, Scorer]) -> None:
        calls = self.solver.max_calls if offers(self.solver, LimitsCalls) else None
        budget = f", {calls} calls each" if calls else f", {_CALLS_PER_CUSTOMER} calls a customer" * bool(self.limit)
        names = {
            name: f"{name} {scorer.name}" if isinstance(scorer, LearnedScorer) else name
            for name, scorer in scorers.items()
        }
        width = max(map(len, names.values()))
        print(f"\n{comparison.runs} runs of each scorer{budget}; gaps are to {comparison.yardstick}")
        print(f"{'scorer':<{width}} {'feasible':>9} {'gap':>8}  ratio to the best hand-made")
        for name, feasible, gap, ratio in comparison.standings:
            cells = "-" if gap is None else f"{gap:.2%}", "-" if ratio is None else f"{ratio:.2f}"
            print(f"{names[name]:<{width}} {feasible:>9.1%} {cells[0]:>8}  {cells[1]:>5}")
        if any(each.feasible < 1 for each in comparison.standings):
            print("a gap is over that scorer's feasible runs, and a ratio over the runs that both scorers solved")


def _instances(job: Job) -> list[Instance]:
    keys = job.config["test"]
    sizes = None if keys["customers"] == "all" else grid.whole_numbers("test.customers", keys["customers"], least=1)
    if keys.get("dataset") is None:
        if job.config["dataset"].get("split") != "train":
            raise InputError(
                "test.customers needs dataset.split=train, so that the test split is held out, or a test.dataset"
            )
        return grid.instances(job, sizes, split="test")
    if not hasattr(dataset := build(keys["dataset"]), "instances"):
        raise InputError(f"test.dataset must be an option of dataset, or have a _target_, not {keys['dataset']!r}")
    return grid.instances_of(job, dataset, sizes)


def _limit(job: Job, solver: Any) -> dict[str, int]:
    """A solver without `max_calls` makes as many calls with any scorer."""
    if "max_calls" not in job.config["solver"]:
        return {}
    if (calls := job.config["test"].get("max_calls")) is not None:
        require_whole("test.max_calls", calls)
        return {"max_calls": calls}
    if solver.max_calls:
        return {}
    is_our_search = isinstance(solver, ExchangeSolver) and type(solver).__module__.startswith("routefold.")
    return {"calls_per_customer": _CALLS_PER_CUSTOMER} if is_our_search else {"max_calls": _CALLS}


def baselines(owner: str, node: Any) -> dict[str, Scorer]:
    if not isinstance(node, dict | None) or _TRAINED in (node or {}):
        raise InputError(f"{owner}.baselines must be null, or map names other than {_TRAINED!r} to configs of scorers")
    scorers = {name: build(each) for name, each in (node or {}).items() if each is not None}
    for name, scorer in scorers.items():
        if not offers(scorer, Scorer):
            raise InputError(f"{owner}.baselines.{name} is no scorer; it needs a _target_, as in conf/scorer")
    return scorers


@dataclass(frozen=True)
class _Apart(Runner):
    """Keeps its rows apart in the journal from those of other scorers, rounds and limits. References hold for all."""

    prefix: str = ""

    def run(self, title: str, tasks: Mapping[str, Task], *arguments: Any, **keywords: Any) -> dict[str, Any]:
        keys = {key: key if key.startswith("reference/") else self.prefix + key for key in tasks}
        values = super().run(title, {keys[key]: task for key, task in tasks.items()}, *arguments, **keywords)
        return {key: values[keys[key]] for key in tasks}
