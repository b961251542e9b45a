"""Putting the page together."""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from routefold.errors import InputError
from routefold.runs.folder import is_incidental
from routefold.runs.naming import as_level
from routefold.storage import write_atomically
from routefold.studies.drawing import save, styled
from routefold.studies.fonts import lend_fonts
from routefold.studies.measures import main_measure, present
from routefold.studies.ranking import Ranking, rankings
from routefold.studies.report import failures, findings, race_figures, race_tables, search, validation_sets
from routefold.studies.report.canvas import Plot
from routefold.studies.report.dataset_tables import dataset_tables, finding_of_test
from routefold.studies.report.figures import figures
from routefold.studies.report.grid_tables import grid_tables, ranking_table
from routefold.studies.report.other_tables import embedding_table, names_table, training_table
from routefold.studies.results import Study, load_studies
from routefold.studies.statistics import values_of
from routefold.studies.table import Table

_MOST_LINES = 600  # of a table on the page; its files have all
_MOST_LEVELS = 8
_NOT_SHOWN_AS_FIXED = ("customers", "seed", "seeds", "instance", "experiment")


@styled
def write_report(
    runs: Path,
    out: Path,
    measure: str | None = None,
    say: Callable[[str], None] | None = None,
    labels: Mapping[Any, Any] | None = None,
) -> Path:
    """`measure` is the column that ranks the arms. `say` gets each study's findings."""
    studies = load_studies(runs, labels)
    known = [[] if _is_race(study) else [each.column for each in present(study.compared)] for study in studies]
    if measure is not None and not any(measure in columns for columns in known):
        offered = ", ".join(dict.fromkeys(column for columns in known for column in columns)) or "they have none"
        raise InputError(f"measure={measure} is not among these runs' measures: {offered}")
    sections = [_section(study, out, measure if measure in each else None) for study, each in zip(studies, known)]
    template = resources.files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(template)
    text = page.render(title=runs.resolve().name, sections=sections, most_lines=_MOST_LINES)
    write_atomically(out / "report.html", text)
    for section in sections if say else []:
        for finding in (*section["findings"], *section["failures"][:1]):
            if finding.headline:
                say(f"{section['study'].name}: {finding.headline.rstrip('.')}. {finding.detail}".rstrip())  # type: ignore[misc]
    return out / "report.html"


@styled
def overview_plots(folder: Path) -> list[Path]:
    """The figures of one run, for its tracker."""
    drawn = (plot for study in load_studies(folder) for plot in figures(study, _rankings(study, None)))
    return [save(plot.figure, folder / "figures" / f"{_slug(plot.title)}.png") for plot in drawn]


def _rankings(study: Study, asked: str | None) -> list[Ranking]:
    measure = main_measure(study.compared, asked) if len(study.compared) else None
    return rankings(study.compared, measure) if measure else []


class _Content(NamedTuple):
    extent: str
    findings: list[findings.Finding]
    tables: Iterable[Table]
    plots: Iterable[Plot]


def _is_race(study: Study) -> bool:
    return "tts99" in study.rows


def _content(study: Study, measure: str | None) -> _Content:
    if _is_race(study) and study.rows["reads"].isna().all():
        return _Content("No QUBO was sampled.", [], failures.tables(study), [])
    if _is_race(study):
        race = race_tables.Race(study)
        tables = [*race_tables.tables(race), *failures.tables(study)]
        return _Content(race_tables.extent(race), race_tables.findings(race), tables, race_figures.figures(race))
    ranked = _rankings(study, measure)
    if study.search:
        found = [*search.findings(study), findings.Finding("", findings.own_labels(study))]
        return _Content(findings.extent(study), found, _tables(study, ranked), search.figures(study))
    found, test = validation_sets.findings(study), None if measure else finding_of_test(study)
    # What those say of a single arm, with its baselines, a ranking would only say again without them.
    is_said = bool(test) or (bool(found) and study.rows.empty and not study.factors and not measure)
    found += [*([test] if test else []), *findings.findings(study, ranked, with_leaders=not is_said)]
    return _Content(findings.extent(study), found, _tables(study, ranked), figures(study, ranked))


def _section(study: Study, out: Path, measure: str | None) -> dict[str, Any]:
    content, tables = _content(study, measure), []
    for table in (table.without_empty_columns() for table in content.tables if table.rows):
        name = _slug(study.name, table.title)
        write_atomically(out / "tables" / f"{name}.tex", table.to_latex())
        write_atomically(out / "tables" / f"{name}.csv", table.to_csv())
        tables.append((name, table))
    simulated = bool(
        len(study.rows) and values_of(study.rows, "simulated" if _is_race(study) else "qpu_simulated").any()
    )
    records = [job.record for job in study.jobs if job.record]
    return {
        "study": study,
        "anchor": _slug(study.name),
        "varied": {factor: _levels(study, factor) for factor in study.factors},
        "extent": content.extent,
        "findings": content.findings,
        "failures": failures.summary(study),
        "simulated": simulated,
        "tables": tables,
        "images": [_image(plot, out / "figures" / _slug(study.name, plot.title), simulated) for plot in content.plots],
        "fixed": _fixed(study),
        "commits": sorted({record.get("commit") or "unknown" for record in records}),
        "versions": sorted({" ".join(pair) for record in records for pair in record.get("versions", {}).items()}),
    }


def _image(plot: Plot, stem: Path, simulated: bool) -> dict[str, str]:
    if simulated:
        plot.figure.suptitle("QPU figures are simulated", fontsize=9)
    if engine := plot.figure.get_layout_engine():  # once for both files: laying out is half the work
        lend_fonts(plot.figure)
        engine.execute(plot.figure)
        plot.figure.set_layout_engine(None)
    save(plot.figure, stem.with_suffix(".pdf"))
    content = save(plot.figure, stem.with_suffix(".png"), dpi=160).read_bytes()
    return {"title": plot.title, "caption": plot.caption, "name": stem.name, "png": base64.b64encode(content).decode()}


def _levels(study: Study, factor: str) -> str:
    levels = [search.rounded(level) for level in study.levels(factor)] if study.search else study.levels(factor)
    if len(levels) > _MOST_LEVELS:
        return f"{', '.join(levels[:3])}, …, {levels[-1]} ({len(levels)} values)"
    return ", ".join(levels)


def _fixed(study: Study) -> dict[str, str]:
    """The groups and overridden keys that have one value in all jobs that read them."""
    jobs, fixed = [job for job in study.jobs if job.record], {}
    for key in dict.fromkeys(
        key for job in jobs for part in ("options", "overridden") for key in job.record.get(part, [])
    ):
        values = {
            as_level(job.record.get("options", {}).get(key) or job.setting(key)) for job in jobs if job.reads(key)
        }
        if len(values) == 1 and values != {"null"} and key not in _NOT_SHOWN_AS_FIXED and not is_incidental(key):
            fixed[key] = values.pop()
    return {key: value for key, value in fixed.items() if key not in study.factors}


def _tables(study: Study, ranked: list[Ranking]) -> Iterator[Table]:
    if study.search:
        yield search.trials_table(study)
    yield from validation_sets.tables(study)
    for number, ranking in enumerate([] if study.search else ranked, 1):
        yield ranking_table(study, ranking, f"Ranking {number}" if len(ranked) > 1 else "Ranking")
    yield from failures.tables(study)
    if "target" in study.rows:
        yield embedding_table(study)
    elif len(study.rows):
        yield from [] if study.search else dataset_tables(study)
        yield from grid_tables(study, ranked[0].measure if ranked else None)
    yield training_table(study)
    yield names_table(study)


def _slug(*words: str) -> str:
    return re.sub(r"[\W_]+", "-", " ".join(words).lower()).strip("-")
