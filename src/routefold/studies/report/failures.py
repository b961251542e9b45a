"""What went wrong: jobs that were refused, failed or died, and runs that raised an error."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from routefold.studies.jobs import UNREAD, Job
from routefold.studies.measures import NO_RESULT
from routefold.studies.report.findings import Finding, counted, listed
from routefold.studies.results import Study
from routefold.studies.table import Table

_MOST_CAUSES, _LONGEST_MESSAGE = 3, 200
_ENDS = {"refused": "refused", "failed": "failed", "dead": "died", "unfinished": "stopped or still running"}


def summary(study: Study) -> list[Finding]:
    """The counts, and then the commonest causes. It is empty if nothing failed."""
    jobs, causes = _troubled(study), defaultdict(list)
    errors = study.rows["error"].dropna() if "error" in study.rows else []
    for job in jobs:
        causes[job.status, _reason(job)].append(job)
    counts = []
    if jobs:
        ends = Counter(_ENDS[job.status] for job in jobs)
        whole = counted(len(study.jobs), "trial" if study.search else "job")
        counts.append(f"{len(jobs):,} of {whole} did not finish: {listed([f'{n} {end}' for end, n in ends.items()])}.")
    if len(errors):
        counts.append(f"{len(errors):,} of {counted(len(study.rows), 'run')} ended in an error.")
    lines = [
        f"{len(group)} {_ENDS[status]}{_shared(study, group)}: {_cut(reason)}"
        for (status, reason), group in sorted(causes.items(), key=lambda cause: -len(cause[1]))
    ]
    lines += [f"{counted(number, 'run')}: {_cut(error)}" for error, number in Counter(errors).most_common()]
    if len(lines) > _MOST_CAUSES:
        lines[_MOST_CAUSES:] = [f"and {counted(len(lines) - _MOST_CAUSES, 'other message')}, in the tables below"]
    return [Finding(" ".join(counts)), *(Finding("", line) for line in lines)] if counts else []


def tables(study: Study) -> Iterator[Table]:
    lines = [[job.folder.name, study.condition(job), _ENDS[job.status], _reason(job)] for job in _troubled(study)]
    yield Table("Jobs that did not finish", ["job", "arm", "end", "reason"], lines, 4, folded=True)
    lines = [
        [
            row["condition"],
            f"{row.get('qubo') if 'digest' in row else _instance(row)}, seed {row['seed']}",
            row["error"],
        ]
        for row in (study.rows.dropna(subset="error").to_dict("records") if "error" in study.rows else [])
    ]
    note = "A run with no result is in no mean and no test. In the ranking it counts as not feasible."
    yield Table("Errors", ["arm", "run", "error"], lines, 3, note, folded=True)
    lines = [
        [job.folder.name, study.condition(job), job.message] for job in study.all_jobs if job.status == "duplicate"
    ]
    note = "They differ from another job only in keys that they do not read."
    yield Table("Jobs that are counted once", ["job", "arm", "twin"], lines, 3, note, folded=True)


def _instance(row: dict) -> str:
    return f"{row['instance']}, {row['customers']} customers"


def _troubled(study: Study) -> list[Job]:
    """A job that failed by the errors in its rows is told of by those."""
    return [
        job
        for job in study.jobs
        if job.status != "done" and not (job.status == "failed" and "error" in job.rows and job.rows["error"].any())
    ]


def _reason(job: Job) -> str:
    return job.message or ("the same command resumes it" if job.status == "unfinished" else NO_RESULT)


def _shared(study: Study, jobs: list[Job]) -> str:
    """The settings that set these jobs apart."""
    levels = {factor: list(dict.fromkeys(job.level(factor) for job in jobs)) for factor in study.factors}
    shared = [
        f"{factor}={' or '.join(found)}"
        for factor, found in levels.items()
        if UNREAD not in found and len(found) < min(4, len(study.levels(factor)))
    ]
    if study.search:
        return f" (trial{'s' * (len(jobs) > 1)} {listed([job.folder.name for job in jobs])})"
    return f" ({'all with ' * (len(jobs) > 1)}{', '.join(shared)})" if shared else ""


def _cut(message: str) -> str:
    return message if len(message) <= _LONGEST_MESSAGE else message[: _LONGEST_MESSAGE - 1] + "…"
