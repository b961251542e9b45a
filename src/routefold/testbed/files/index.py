"""A folder of QUBOs, ours or anyone's, and what its `index.csv` says of them."""

import hashlib
import math
import sys
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import dimod
import numpy as np

from routefold.data.cells.grid import text_grid
from routefold.data.cells.numerals import number, whole
from routefold.data.cells.text import TextFile, quoted
from routefold.data.plans.writing import as_text
from routefold.errors import InputError
from routefold.problem.instance import Instance
from routefold.runs import rows
from routefold.storage import require_version
from routefold.testbed.files.decoders import Decoder, read_decoder
from routefold.testbed.files.folders import INDEX, files_below, name_unread
from routefold.testbed.files.models import OtherJson, is_model, read_model

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": False}
_TEXTS = ("family", "instance", "solver")


@dataclass(frozen=True)
class QuboFile:
    name: str  # its path below the folder that was asked for
    bqm: dimod.BinaryQuadraticModel
    decoder: Decoder | None = None
    facts: dict[str, Any] = field(default_factory=dict)  # from the index

    @cached_property
    def digest(self) -> str:
        """A hash of the model, whatever its file and its labels are."""
        linear, quadratic, offset = self.bqm.to_numpy_vectors(sort_labels=False, sort_indices=True)
        content = hashlib.sha256(self.bqm.vartype.name.encode())
        for values in (linear, *quadratic, [offset]):
            content.update((np.asarray(values, np.float64) + 0.0).tobytes())
        return content.hexdigest()[:16]


def read_qubos(source: Path) -> list[QuboFile]:
    """The QUBO in a file, or all that lie in a folder or below it. Raises InputError if one is faulty or none is there.

    A file's index lies beside it, or beside its folder. A warning names the folder's files that are not read.
    """
    if not source.exists():
        raise InputError(f"{source}: no such folder or file")
    root = source if source.is_dir() else source.parent
    paths, unread = files_below(source) if source.is_dir() else ([source], [])
    facts, instances, found = dict[Path, dict[str, Any]](), dict[Path, Instance](), []
    for folder in dict.fromkeys(folder for path in paths for folder in path.resolve().parents[1::-1]):
        facts |= _read_index(folder / INDEX) if (folder / INDEX).is_file() else {}
    if lost := [path for path in facts if source.resolve() in path.parents and not path.exists()]:
        print(f"warning: {len(lost)} of the files in {INDEX} are missing, such as {lost[0].name}", file=sys.stderr)
    for path in paths:
        try:
            bqm, name = read_model(path), path.relative_to(root).as_posix()
        except OtherJson:
            if path == source:
                raise
            unread.append(path)
            continue
        found.append(QuboFile(name, bqm, read_decoder(path, bqm, instances), facts.get(path.resolve(), {})))
    name_unread(source, unread, is_all=not found)
    return found


def _read_index(path: Path) -> dict[Path, dict[str, Any]]:
    """An index of one's own needs only `file` and `reference_energy`."""
    text = TextFile(path)
    grid = text_grid(text, lambda found: sum(_heading(cell) == "file" for _, row in found for cell in row))
    lines, facts = grid.rows(), {}
    head = next((cells for _, row in lines if "file" in (cells := list(map(_heading, row)))), [])
    if "reference_energy" not in head:
        raise InputError(f"{path}: an index of QUBOs has the columns file and reference_energy, and this has not")
    unended = [line for line, content in text.lines() if not content.endswith("\n")]
    for line, cells in lines:
        row, place = {key: _as_written(cell) for key, cell in zip(head, cells)}, grid.place(line)
        if any(cells[len(head) :]):
            raise InputError(f"{place}: has {len(cells)} cells under {len(head)} headings")
        _require_whole(head, cells, place, line in unended)
        if not is_model(name := Path(row.get("file", "").replace("\\", "/"))):
            raise InputError(f"{place}: the file is {quoted(row.get('file', ''))}, which is no QUBO's file")
        if row.get("format_version"):
            require_version(path, whole(row["format_version"], place, "format_version"), rows.FORMAT_VERSION)
        if (file := (path.parent / name).resolve()) in facts:
            raise InputError(f"{place}: lists {name} a second time")
        facts[file] = {key: row[key] for key in _TEXTS if row.get(key)} | _figures(row, place, grid.separator)
    return facts


def _require_whole(head: list[str], cells: list[str], place: str, is_unended: bool) -> None:
    """A row that was cut within a number would give a wrong reference.

    An export fills its last column, `format_version`, in every row. People leave out a row's last cells, and the last
    line's end, but where only one of the two is missing the row is most likely whole.
    """
    is_exported, last = "format_version" in head, max(at for at, cell in enumerate(cells) if cell)
    if any(head[len(cells) :]) and (is_exported or is_unended):
        raise InputError(
            f"{place}: has {len(cells)} cells under {len(head)} headings, so the file seems to be cut short. "
            "Complete the row, or delete it to have its reference found again"
        )
    may_be_cut = (is_unended and last == len(cells) - 1) or (is_exported and last < head.index("format_version"))
    if may_be_cut and head[last].endswith("_energy"):
        print(
            f"warning: {place}: stops after {head[last]} {cells[last]}, which is wrong if the file was cut there. "
            "If it is right, complete the row and end it with a line break",
            file=sys.stderr,
        )


def _figures(row: dict[str, str], place: str, separator: str) -> dict[str, Any]:
    figures: dict[str, Any] = {"customers": whole(row["customers"], place, "customers")} if row.get("customers") else {}
    for flag in ("proven", "reference_valid", "valid_proven"):
        if row.get(flag, "").lower() not in _FLAGS:
            raise InputError(f"{place}: {flag} is {quoted(row[flag])}, and must be true or false")
    for name, proof in (("reference_energy", "proven"), ("valid_energy", "valid_proven"), ("incumbent_energy", "")):
        if energy := row.get(name, "").replace("−", "-"):
            energy = energy.replace(",", ".") if separator == ";" and "." not in energy else energy
            figures[name] = number(energy, place, name)
            figures |= {proof: _FLAGS[row.get(proof, "").lower()]} if proof else {}
            if not math.isfinite(figures[name]):
                raise InputError(f"{place}: {name} is not finite")
    if is_valid := row.get("reference_valid", "").lower():  # a valid state was looked for, and perhaps none was found
        figures = {"valid_energy": None, "valid_proven": False, "reference_valid": _FLAGS[is_valid]} | figures
    return figures


def _heading(cell: str) -> str:
    return "_".join(cell.lower().replace("-", " ").split())


def _as_written(cell: str) -> str:
    return cell[1:] if as_text(cell[1:]) == cell else cell
