"""What the page says of trainings that were validated on a fixed set: its first sentences, and its tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from routefold.studies.jobs import Job
from routefold.studies.measures import BY_COLUMN, NO_RESULT
from routefold.studies.report.findings import Finding, counted, listed
from routefold.studies.results import Study
from routefold.studies.statistics import Estimate
from routefold.studies.table import Table
from routefold.studies.validation import Score, Validation

GAP = BY_COLUMN["val_gap"]
_MOST_SETS = 4  # that get sentences on the first screen


@dataclass(frozen=True)
class ValidationSet:
    """The trainings whose gaps can be compared, since they solved the same instances with the same calls."""

    suffix: str  # of its titles, where a study has several
    trainings: dict[str, list[tuple[Job, Validation]]]  # of each arm, one for each seed

    @cached_property
    def arms(self) -> dict[str, list[Validation]]:
        """The lowest gap first."""
        arms = {arm: [validation for _, validation in own] for arm, own in self.trainings.items()}
        return dict(sorted(arms.items(), key=lambda arm: _rising(mean_of(each.kept.score for each in arm[1]))))

    @cached_property
    def all(self) -> list[Validation]:
        return [validation for own in self.arms.values() for validation in own]

    @cached_property
    def baselines(self) -> dict[str, list[Score]]:
        """As each training measured them, the lowest gap first."""
        found = defaultdict(list)
        for name, score in (pair for validation in self.all for pair in validation.baselines.items()):
            found[name].append(score)
        return dict(sorted(found.items(), key=lambda baseline: _rising(mean_of(baseline[1]))))

    @property
    def protocol(self) -> str:
        first = self.all[0]
        calls = f", each solved with {counted(first.max_calls, 'call')}" if first.max_calls is not None else ""
        if first.calls_per_customer:
            calls = f", each solved with {first.calls_per_customer:g} calls a customer"
        references = f" Reference costs: {listed(first.references)}." if first.references else ""
        varies = any(len({score.gap for score in own}) > 1 for own in self.baselines.values())
        means = " The trainings measured different gaps for a baseline, and their mean is given." * varies
        return f"{counted(first.instances, 'validation instance')}{calls}.{references}{means}"


def validation_sets(study: Study) -> list[ValidationSet]:
    sets: dict[Any, dict[str, list[tuple[Job, Validation]]]] = defaultdict(lambda: defaultdict(list))
    for job in study.jobs:
        if found := job.validation:
            sets[job.validated_on][study.condition(job)].append((job, found))
    return [ValidationSet(f", set {n}" * (len(sets) > 1), dict(arms)) for n, arms in enumerate(sets.values(), 1)]


def mean_of(scores: Iterable[Score], group: str | None = None) -> Estimate:
    """Over trainings. The mean of their intervals' ends is no narrower than the interval of their mean on this set."""
    means = np.array([score.of(group) for score in scores], float).mean(axis=0)
    return Estimate(*(None if np.isnan(each) else float(each) for each in means))


def _rising(estimate: Estimate) -> float:
    return np.inf if estimate.mean is None else estimate.mean


def findings(study: Study) -> list[Finding]:
    sets = validation_sets(study)
    found = [_finding(each) for each in sets[:_MOST_SETS]]
    if len(sets) > 1:
        found.append(Finding("", f"There are {len(sets)} validation sets, and gaps on two of them do not compare."))
    return found


def _finding(validated: ValidationSet) -> Finding:
    arm, own = next(iter(validated.arms.items()))
    gap = GAP.write_estimate(mean_of(each.kept.score for each in own))
    if len(validated.arms) > 1:
        headline = f"{arm} has the lowest validation gap{validated.suffix}: {gap}"
    else:
        headline = f"Validation gap {gap}" if arm == "all runs" else f"{arm}: validation gap {gap}"
    start = GAP.write(mean_of(each.start.score for each in own).mean)
    rivals = [f"{start} at the start ({listed(list(dict.fromkeys(each.starts_from for each in own)))})"]
    rivals += [f"{GAP.write(mean_of(scores).mean)} for {name}" for name, scores in validated.baselines.items()]
    if len(own) > 1:
        what = f"It is the mean of {len(own)} trainings' kept networks, with an interval over the instances"
    elif own[0].kept is own[0].start:
        what = "No round beat the starting weights, so they were kept"
    else:
        what = f"Round {own[0].kept.number} was kept, after {own[0].kept.minutes:.1f} minutes"
    unbeaten = sum(each.kept is each.start for each in validated.all) if len(validated.all) > 1 else 0
    note = f" In {unbeaten} of {len(validated.all)} trainings no round beat the starting weights." * bool(unbeaten)
    return Finding(headline, f"{what}. That compares with {listed(rivals)}.{note} {validated.protocol}")


def tables(study: Study) -> Iterator[Table]:
    for validated in validation_sets(study):
        yield _kept(validated)
        yield _by_group(validated)


def _kept(validated: ValidationSet) -> Table:
    share = BY_COLUMN["feasible"].write
    lines = [
        [
            "trained" if arm == "all runs" else arm,
            job.level("seed"),
            each.starts_from,
            GAP.write_estimate(each.start.score.gap),
            GAP.write_estimate(each.kept.score.gap),
            share(each.kept.score.feasible),
            "the start" if each.kept is each.start else str(each.kept.number),
            str(len(each.rounds)),
            f"{each.rounds[-1].minutes:.1f}" if each.rounds else NO_RESULT,
        ]
        for arm in validated.arms
        for job, each in validated.trainings[arm]
    ]
    for name, scores in validated.baselines.items():
        feasible = share(np.array([score.feasible for score in scores], float).mean())
        lines.append([name, *[NO_RESULT] * 3, GAP.write_estimate(mean_of(scores)), feasible, *[NO_RESULT] * 3])
    columns = [
        "scorer",
        "seed",
        "starts from",
        "gap at the start",
        "gap",
        "feasible",
        "round kept",
        "rounds",
        "minutes",
    ]
    note = f"{validated.protocol} Brackets are 95% intervals over the instances."
    return Table(f"Validation{validated.suffix}", columns, lines, 3, note)


def _by_group(validated: ValidationSet) -> Table:
    scorers: dict[str, list[Score]] = {}
    for arm, own in validated.arms.items():
        name = "" if arm == "all runs" else f"{arm}, "
        scorers[f"{name}kept"] = [each.kept.score for each in own]
        scorers[f"{name}at the start"] = [each.start.score for each in own]
    groups = validated.all[0].groups
    lines = [
        [group, name, f"{instances:,}", GAP.write_estimate(mean_of(scores, group))]
        for group, instances in (groups if len(groups) > 1 else ())
        for name, scores in (*scorers.items(), *validated.baselines.items())
    ]
    note = "Means over training seeds. Brackets are 95% intervals over the instances."
    return Table(
        f"Validation by group{validated.suffix}", ["group", "scorer", "instances", "gap"], lines, 2, note, True
    )
