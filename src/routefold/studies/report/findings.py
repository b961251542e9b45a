"""What the first screen says in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from routefold.studies.measures import BY_COLUMN, Measure, counts_vehicles, success
from routefold.studies.ranking import Place, Ranking, tie_break
from routefold.studies.results import Study
from routefold.studies.statistics import estimate, values_of

_FEW_INSTANCES = 10
_LEAST_FOR_A_TEST = 6  # the smallest p of n pairs is 2 / 2**n
_MOST_RANKINGS = 4


class Finding(NamedTuple):
    headline: str
    detail: str = ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[object], most: int = 8) -> str:
    *others, last = map(str, words)
    if len(others) >= most:
        return f"{', '.join(others[: most - 1])} and {len(words) - most + 1} more"
    return f"{', '.join(others)} and {last}" if others else last


def extent(study: Study) -> str:
    """How much was run."""
    rows, parts = study.rows, [counted(len(study.jobs), "trial" if study.search else "job")]
    if study.factors and not study.search:
        parts.append(counted(len(set(map(study.condition, study.jobs))), "arm"))
    if len(rows):
        sizes = sorted(rows["customers"].unique())
        size = listed(sizes) if len(sizes) < 8 else f"{sizes[0]} to {sizes[-1]}"
        parts.append(
            f"{counted(len(rows), 'run')} on {counted(rows['instance'].nunique(), 'instance')} of {size} customers, "
            f"with {counted(rows['seed'].nunique(), 'seed')}"
        )
    sentences = [", ".join(parts) + "."]
    if twins := len(study.all_jobs) - len(study.jobs):
        sentences.append(
            f"{twins:,} more came out the same as one of these, and {'are' if twins > 1 else 'is'} left out."
        )
    return " ".join(sentences)


def findings(study: Study, rankings: list[Ranking], with_leaders: bool = True) -> list[Finding]:
    if not rankings:
        return [] if any(job.validation for job in study.jobs) else [Finding("No job has a result.")]
    shown = rankings[:_MOST_RANKINGS] if with_leaders else []
    found = [finding for ranking in shown for finding in _of_ranking(ranking, len(rankings) > 1)]
    return [*found, Finding("", " ".join(filter(None, _cautions(study, rankings))))]


def own_labels(study: Study) -> str:
    """The caution for trainings that have a `val_gap` but no validation set."""
    judged = [job for job in study.jobs if job.metrics and job.metrics.get("val_gap") is not None]
    if not (lacking := sum(not job.validation for job in judged)):
        return ""
    whose = "" if lacking == len(judged) else f" of {lacking} of the {len(judged)} trainings"
    return (
        f"The validation gap{whose} is to round 0's own labels, on a few instances that were set aside from training. "
        "It does not compare trainings whose labels differ. validation.dataset gives a fixed set with references."
    )


def _of_ranking(ranking: Ranking, is_one_of_many: bool) -> Iterator[Finding]:
    best, measure, solved = ranking.places[0], ranking.measure, success(ranking.rows)
    shares = f"{solved.label} in {solved.write(best.solved)} of runs" if solved else ""
    if best.estimate.mean is None:
        yield Finding(
            f"{best.arm}: no run has a {measure.label}." if is_one_of_many else f"No run has a {measure.label}."
        )
    elif len(ranking.places) == 1:
        name = f"{best.arm}: " if best.arm != "all runs" else ""
        figure = f"{name}{measure.label} {measure.write_estimate(best.estimate)}"
        yield Finding(figure if name else figure[0].upper() + figure[1:], _sentences(shares, _fleet(ranking)))
    elif tied := tie_break(ranking):
        yield Finding(
            f"{tied.places[0].arm} leads, with {measure.label} {measure.write_estimate(best.estimate)}",
            _sentences(
                shares, _fleet(ranking), f"{len(tied.places)} arms share that fleet, so cost decides", *_lead(tied)
            ),
        )
    else:
        wins = all(place.is_beaten and place.solved <= best.solved for place in ranking.places[1:])
        yield Finding(
            f"{best.arm} {'wins' if wins else 'leads'}, with {measure.label} {measure.write_estimate(best.estimate)}",
            _sentences(shares, _fleet(ranking), *_lead(ranking), _flattered(ranking), _surest(ranking)),
        )


def _sentences(*texts: str) -> str:
    return " ".join(
        f"{text if '=' in text.partition(' ')[0] else text[0].upper() + text[1:]}." for text in texts if text
    )


def _lead(ranking: Ranking) -> Iterator[str]:
    (best, second, *_), others = ranking.places, ranking.places[1:]
    assert second.behind is not None
    test, lead = second.behind.by_instance, second.behind.difference
    if lead.mean is None:
        yield f"no run can be paired with one of the next arm, {second.arm}"
    elif second.behind.pooled.no_result == "all tied":
        yield f"it ties with {second.arm} in every paired run"
    else:
        p = f"p = {test.p:.2g}" if test.p is not None else f"no test: {test.no_result}"
        p += f", Holm {second.holm:.2g}" if second.holm is not None and len(others) > 1 else ""
        unit = "training seed" if ranking.measure.column.startswith("val_") else "instance"
        yield (
            f"its lead over the next, {second.arm}, is {ranking.measure.write_difference(lead)} "
            f"on {counted(test.pairs, unit)} ({p})"
        )
    open_ = sum(not place.is_beaten and _is_rival(place, best) for place in others)
    if open_ and len(others) > 1:
        yield f"these runs do not tell it from {open_} of the other {len(others)} arms"
    elif open_:
        yield "these runs do not tell the two apart"


def _is_rival(place: Place, best: Place) -> bool:
    """One with no value is not, and one that is better where it succeeds is spoken of apart."""
    assert place.behind is not None
    return place.estimate.mean is not None and (place.solved >= best.solved or (place.behind.difference.high or 0) >= 0)


def _flattered(ranking: Ranking) -> str:
    """The arm that would lead if failing did not count."""
    measure, solved = ranking.measure, success(ranking.rows)
    judged = [place for place in ranking.places if place.estimate.mean is not None]
    rival = (max if measure.higher_wins else min)(judged, key=lambda place: round(place.estimate.mean or 0.0, 10))
    if rival is ranking.places[0] or solved is None or rival.solved >= ranking.places[0].solved:
        return ""
    return (
        f"{rival.arm} reaches {measure.write(rival.estimate.mean)}, but is {solved.label} "
        f"in only {solved.write(rival.solved)} of the runs"
    )


def _surest(ranking: Ranking) -> str:
    """The arm that would lead if only failing counted."""
    rival, solved = max(ranking.places, key=lambda place: place.solved), success(ranking.rows)
    if rival is ranking.places[0] or solved is None:
        return ""
    figure = ranking.measure.write(rival.estimate.mean)
    return f"{rival.arm} is {solved.label} more often, in {solved.write(rival.solved)}, but reaches {figure}"


def _fleet(ranking: Ranking) -> str:
    if not counts_vehicles(ranking.rows):
        return ""
    rows = ranking.rows[ranking.rows["condition"] == ranking.places[0].arm]
    known = rows[values_of(rows, "best_known_vehicles").notna()]
    used, best_known = (BY_COLUMN[column] for column in ("vehicles", "best_known_vehicles"))
    if known.empty:
        return "no best-known fleet applies"
    where = "" if len(known) == values_of(rows, "vehicles").count() else ", where there is one"
    return (
        f"it uses {_mean(known, used)} vehicles a run, beside a best-known fleet of {_mean(known, best_known)}{where}"
    )


def _mean(rows: pd.DataFrame, measure: Measure) -> str:
    return measure.write(estimate(rows, measure.column).mean)


def _cautions(study: Study, rankings: list[Ranking]) -> Iterator[str]:
    instances = min(ranking.rows["instance"].nunique() for ranking in rankings)
    compares = any(len(ranking.places) > 1 for ranking in rankings)
    if len(rankings) > 1:
        yield f"The arms fall into {len(rankings)} sets that share no instance, and each set is ranked apart."
    if study.rows.empty:
        yield "These figures are from validation, which also chose what was kept. test.customers adds held-out ones."
        if instances == 1 and (compares or not any(job.validation for job in study.jobs)):
            yield "One training seed gives no interval for the luck of training."
    elif instances < _FEW_INSTANCES:
        test = ", and no test can reach p < 0.05" * (compares and instances < _LEAST_FOR_A_TEST)
        yield (
            "One instance gives no interval."
            if instances == 1
            else f"On {instances} instances the intervals are too narrow{test}."
        )
    yield own_labels(study)
    if "training_seed" in study.rows and compares:
        yield "Intervals and tests are over instances, and do not cover the luck of training."
    if any(len(ranking.places) > 2 for ranking in rankings):
        yield "The leader was picked on these same runs, which flatters it."
    if counts_vehicles(study.rows) and study.rows["objective"].nunique() > 1:
        yield "The arms have different objectives, and are ranked by vehicles." * (
            "vehicles" in rankings[0].measure.column
        )
