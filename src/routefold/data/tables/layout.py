"""Finding the header and the rows in a table of stops, and making sure that no column is lost."""

import logging
import re
from dataclasses import dataclass
from itertools import islice

from routefold.data.cells.clock import clock_minutes
from routefold.data.cells.grid import TITLE_ROWS, Grid, Row
from routefold.data.cells.text import quoted
from routefold.data.limits import require_size
from routefold.data.tables.headings import assign_roles, resembled_role, role_of, unmodelled_feature
from routefold.errors import InputError

_MOST_COLUMNS = 1000
_NOTHING = re.compile(r"|0+([.,]0*)?|no|false|none|-", re.IGNORECASE)
_DASH = re.compile(r"\s(?:-|–|to)\s|[-–—]")


@dataclass
class Layout:
    grid: Grid
    header_line: int
    headings: dict[str, str]  # by role
    cells: dict[str, list[str]]  # by role
    lines: list[int]

    def place(self, stop: int) -> str:
        return self.grid.place(self.lines[stop])


def header_merit(rows: list[Row]) -> int:
    """The most roles that any one of these rows names."""
    return max((len(set(map(role_of, cells[:_MOST_COLUMNS])) - {None}) for _, cells in rows), default=0)


def says_nothing(cell: str) -> bool:
    return _NOTHING.fullmatch(cell) is not None


def find_layout(grid: Grid) -> Layout:
    top = list(islice(grid.rows(), TITLE_ROWS))
    if not top:
        raise InputError(f"{grid.source}: is empty")
    header_line, header = max(top, key=lambda row: header_merit([row]))
    if header_merit([(header_line, header)]) < 2 and "demand" not in map(role_of, header[:_MOST_COLUMNS]):
        raise InputError(
            f"{grid.place(top[0][0])}: this is not Solomon text, VRPLIB, or a table with a header such as "
            f"name, x, y, demand, ready, due, service. It begins {quoted(' '.join(top[0][1]))}"
        )
    columns = assign_roles(header[:_MOST_COLUMNS], grid.place(header_line))
    for line, cells in top:
        if line < header_line and sum(cell[:1].isdigit() for cell in cells) >= max(3, len(columns) - 1):
            raise InputError(f"{grid.place(line)}: looks like a stop, but stands above the header")
    # Counting comes first, so that a table past the limit is refused before it fills the memory.
    for count, (line, _) in enumerate(row for row in grid.rows() if row[0] > header_line):
        require_size(grid.place(line), count + 1)
    layout = Layout(grid, header_line, {role: header[column] for role, column in columns.items()}, {}, [])
    _collect(layout, header, columns)
    if "window" in layout.cells:
        _split_windows(layout)
    return layout


def _collect(layout: Layout, header: list[str], columns: dict[str, int]) -> None:
    layout.cells = {role: [] for role in columns}
    last = max((column for role, column in columns.items() if role not in ("kind", "depot")), default=0)
    unseen = set(range(len(header))) - set(columns.values())
    samples: dict[int, tuple[int, str]] = {}
    for line, cells in layout.grid.rows():
        if line <= layout.header_line:
            continue
        # A line of text may end before its window. One that ends elsewhere may have lost a cell.
        is_short = len(cells) <= last and len(cells) != columns.get("ready", columns.get("window"))
        if (is_short and layout.grid.separator) or any(cells[len(header) :]):
            raise InputError(
                f"{layout.grid.place(line)}: has {len(cells)} cells, but the header has {len(header)}: "
                f"{quoted((layout.grid.separator or ' ').join(cells))}"
            )
        layout.lines.append(line)
        for role, column in columns.items():
            layout.cells[role].append(cells[column] if column < len(cells) else "")
        samples |= {c: (line, cells[c]) for c in range(len(cells)) if c in unseen and not says_nothing(cells[c])}
        unseen -= samples.keys() & unseen
    for column, (line, cell) in sorted(samples.items()):
        _require_dispensable(layout, header[column], line, cell)
    if samples:
        names = ", ".join(quoted(header[column] or f"number {column + 1}") for column in sorted(samples)[:20])
        logging.getLogger(__name__).warning("%s: columns not used: %s", layout.grid.source, names)


def _require_dispensable(layout: Layout, heading: str, line: int, cell: str) -> None:
    place, present = layout.grid.place(line), set(layout.cells)
    if feature := unmodelled_feature(heading):
        raise InputError(f"{place}: column {quoted(heading)} holds {quoted(cell)}, but {feature} are not supported")
    if present & {"window"} or present >= {"ready", "due"}:
        present |= {"ready", "due", "window"}
    role, clock = resembled_role(heading), clock_minutes(_DASH.split(cell)[0].strip())
    if role is None and clock and "window" not in present:
        role = "window"
    if role in {"ready", "due", "window", "service", "demand"} - present and cell[0].isdigit():
        name = "ready or due" if role == "window" else role
        raise InputError(
            f"{place}: column {quoted(heading)} holds {quoted(cell)} and may be meant as {name}: "
            "give it that name, or remove it"
        )


def _split_windows(layout: Layout) -> None:
    windows, heading = layout.cells.pop("window"), layout.headings.pop("window")
    if "ready" in layout.cells or "due" in layout.cells:
        raise InputError(
            f"{layout.grid.place(layout.header_line)}: has the column {quoted(heading)} as well as "
            "ready or due times: keep one of the two"
        )
    ends = [_DASH.split(cell) if cell else ["", ""] for cell in windows]
    for stop, pair in enumerate(ends):
        if len(pair) != 2:
            raise InputError(f"{layout.place(stop)}: {quoted(windows[stop])} is not one window like 08:00-09:30")
    for side, role in enumerate(("ready", "due")):
        layout.cells[role], layout.headings[role] = [pair[side].strip() for pair in ends], heading
