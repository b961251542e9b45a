"""The report of a run or a sweep: one self-contained page, and its figures and tables as files."""

import base64
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from routefold.storage import write_atomically
from routefold.studies.drawing import save, styled
from routefold.studies.figures import figures
from routefold.studies.grid_tables import grid_tables
from routefold.studies.other_tables import embedding_table, training_table, trouble_table
from routefold.studies.results import Study, load_studies
from routefold.studies.statistics import values_of
from routefold.studies.table import Table


@styled
def write_report(runs: Path, out: Path) -> Path:
    sections = [_section(study, out) for study in load_studies(runs)]
    template = resources.files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(template)
    write_atomically(out / "report.html", page.render(title=runs.resolve().name, sections=sections))
    return out / "report.html"


@styled
def overview_plots(folder: Path) -> list[Path]:
    """The figures of one run, for its tracker."""
    drawn = (pair for study in load_studies(folder) for pair in figures(study))
    return [save(figure, folder / "figures" / f"{_slug(title)}.png") for title, figure in drawn]


def _section(study: Study, out: Path) -> dict[str, Any]:
    tables, images = [table for table in _tables(study) if table.rows], []
    for table in tables:
        write_atomically(out / "tables" / f"{_slug(study.name, table.title)}.tex", table.to_latex())
    simulated = len(study.rows) > 0 and values_of(study.rows, "qpu_simulated").any()
    for title, figure in figures(study):
        if simulated:
            figure.suptitle("QPU figures are simulated", fontsize=9)
        path = out / "figures" / f"{_slug(study.name, title)}.png"
        save(figure, path.with_suffix(".pdf"))
        images.append((title, base64.b64encode(save(figure, path).read_bytes()).decode()))
    records = [job.record for job in study.jobs]
    return {
        "study": study,
        "anchor": _slug(study.name),
        "levels": {factor: list(dict.fromkeys(job.level(factor) for job in study.jobs)) for factor in study.factors},
        "simulated": simulated,
        "tables": tables,
        "images": images,
        "choices": {group: option for group, option in records[0]["options"].items() if _is_shared(records, group)},
        "commits": sorted({record["commit"] or "unknown" for record in records}),
        "versions": sorted({f"{name} {number}" for record in records for name, number in record["versions"].items()}),
    }


def _is_shared(records: list[dict[str, Any]], group: str) -> bool:
    return all(record["options"].get(group) == records[0]["options"][group] is not None for record in records)


def _tables(study: Study) -> Iterator[Table]:
    yield trouble_table(study)
    yield training_table(study)
    if "target" in study.rows:
        yield embedding_table(study)
    elif len(study.rows):
        yield from grid_tables(study)


def _slug(*words: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", " ".join(words).lower()).strip("-")
