"""The sheets of an Excel workbook."""

import contextlib
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from routefold.data.cells.grid import Grid, Row, typed_rows
from routefold.data.cells.limits import MAX_BYTES, MAX_LINES, require_bytes, require_size
from routefold.errors import InputError

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_VALUE = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")


@contextlib.contextmanager
def open_sheets(path: Path) -> Iterator[dict[str, Grid]]:
    """The visible sheets by name. They can be read until the block ends."""
    import openpyxl

    with contextlib.ExitStack() as stack:
        # openpyxl warns of styles and extensions that it drops, none of which we read.
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        with _broken_as_input_error(path):
            views = (True, False) if _survey(path) else (True,)
            # Given a file and not its name, openpyxl does not insist on the suffix.
            files = [stack.enter_context(path.open("rb")) for _ in views]
            books = [
                openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)
                for file, values in zip(files, views)
            ]
            sheets = {
                sheet.title: Grid(f"{path}, sheet {sheet.title}", partial(_rows, path, sheet, books[-1][sheet.title]))
                for sheet in books[0].worksheets
                if sheet.sheet_state == "visible"
            }
        yield sheets


@contextlib.contextmanager
def _broken_as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises almost anything, from zlib, XML or openpyxl
        raise InputError(
            f"{path}: is not a readable Excel workbook ({error!s:.100}). Save it as .xlsx or CSV"
        ) from None


def _survey(path: Path) -> bool:
    """Check the limits on the raw XML, which is far faster than parsing it. True if there are formulas."""
    with zipfile.ZipFile(path) as archive:
        require_bytes(f"{path}, unpacked", sum(member.file_size for member in archive.infolist()))
        has_formulas = False
        for name in archive.namelist():
            if "worksheets/" in name:
                with archive.open(name) as xml:
                    has_formulas |= _survey_sheet(path, xml)
    return has_formulas


def _survey_sheet(path: Path, xml: IO[bytes]) -> bool:
    rows, has_formulas, rest = 0, False, b""
    while chunk := xml.read(1 << 22):
        *complete, rest = _ROW_END.split(rest + chunk)
        has_formulas = has_formulas or _FORMULA.search(chunk) is not None
        # A title has one value, and a row of the table has more.
        rows += sum(bool((one := _VALUE.search(row)) and _VALUE.search(row, one.end())) for row in complete)
        require_size(str(path), rows - 1)
        rest = rest[-(1 << 20) :]
    return has_formulas


def _rows(path: Path, values: Any, formulas: Any) -> Iterator[Row]:
    with _broken_as_input_error(path):
        yield from typed_rows(_cells(path, values, formulas))


def _cells(path: Path, values: Any, formulas: Any) -> Iterator[list[Any]]:
    # Some programs state a wrong extent, which would cut the table short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = ((row, row) for row in values.rows) if formulas is values else zip(values.rows, formulas.rows)
    cells = 0
    for line, (results, written) in enumerate(pairs, 1):
        cells += len(results)
        if line > MAX_LINES or cells > MAX_BYTES // 8:
            raise InputError(f"{path}: is past the limit of {MAX_LINES:,} rows or {MAX_BYTES // 8:,} cells")
        # A formula that was never calculated must not pass for an empty cell.
        yield [
            formula.value if result.value is None and result.data_type != "str" else result.value
            for result, formula in zip(results, written)
        ]
