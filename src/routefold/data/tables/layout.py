"""The cells of a table, by role."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, zip_longest

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row
from routefold.data.cells.limits import require_size
from routefold.data.cells.text import quoted
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.drafts.options import ReadOptions, headings_of
from routefold.data.tables.column import SAMPLE, Column, says_nothing
from routefold.data.tables.header import ENOUGH, MOST_COLUMNS, best_header, is_units_row
from routefold.data.tables.headings import is_unit, role_of
from routefold.data.tables.roles import assign_roles, numbered
from routefold.errors import InputError

_MAY_BE_CUT = (
    *("type", "depot", "location", "depot_id", "skip_penalty", "max_duration", "max_distance", "max_stops"),
    *("skills", "vehicle", "is_pickup"),
)


@dataclass
class Layout:
    grid: Grid
    header_line: int
    columns: dict[str, Column]  # by role
    unused: list[Column]
    cells: dict[str, list[str]] = field(default_factory=dict)  # by role
    lines: list[int] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    key: str = "columns"  # that names its columns
    added_depots: int = 0  # so many rows at the top are not the table's
    added_by: str = "depot="

    @property
    def header_place(self) -> str:
        return self.grid.place(self.header_line)

    def place(self, stop: int) -> str:
        return self.grid.place(self.lines[stop])

    def cells_of(self, column: Column) -> list[str]:
        """Of a column without a role, in every row."""
        return self.cells_of_each([column])[0]

    def cells_of_each(self, columns: list[Column]) -> list[list[str]]:
        """As `cells_of`, in one pass over the table."""
        lines, found = set(self.lines), [list[str]() for _ in columns]
        for row in (row for line, row in self.grid.rows() if line in lines) if columns else ():
            for column, cells in zip(columns, found):
                cells.append("".join(row[column.number - 1 : column.number]))
        return found

    def roles(self, role: str) -> list[str]:
        """Of one that several columns may play, as `skills`, `skills 2` and so on."""
        return [each for each in self.columns if each.split()[0] == role]

    def take(self, role: str, column: Column, cells: list[str]) -> None:
        """Gives a role to a column whose every row had to be seen first."""
        role = numbered(role, len(self.roles(role)))
        self.columns[role], self.cells[role] = column, cells
        self.unused = [other for other in self.unused if other is not column]


def find_layout(grid: Grid, options: ReadOptions, fleet: FleetTable | None) -> Layout:
    """Of a table of stops."""
    top = top_rows(grid)
    merit, at = best_header(top, headings_of(options.columns))
    if merit < ENOUGH and "demand" not in map(role_of, top[at][1][:MOST_COLUMNS]):
        raise InputError(
            f"{grid.place(top[0][0])}: this is not Solomon text, VRPLIB, or a table with a header such as "
            f"name, x, y, demand, ready, due, service. It begins {quoted(' '.join(top[0][1]))}"
        )
    return layout_below(grid, top, at, partial(assign_roles, options=options, fleet=fleet), "columns")


def top_rows(grid: Grid) -> list[Row]:
    """Those among which the header is looked for. Raises `InputError` if there are none."""
    if not (top := list(islice(grid.rows(), TITLE_ROWS))):
        raise InputError(f"{grid.source}: is empty")
    return top


def layout_below(
    grid: Grid, top: list[Row], at: int, assign: Callable[..., tuple[dict[str, Column], list[Column]]], key: str
) -> Layout:
    """Of the table whose header is `top[at]`. `assign` gives the columns by role, and those without one."""
    header_line, header = top[at]
    if any(header[MOST_COLUMNS:]):
        raise InputError(f"{grid.place(header_line)}: is past the limit of {MOST_COLUMNS:,} columns")
    columns = [Column(number, str(heading)) for number, heading in enumerate(header[:MOST_COLUMNS], 1)]
    last_above = header_line
    if top[at + 1 :] and is_units_row(top[at + 1][1], top[at + 2 :]):
        last_above = top[at + 1][0]
        for column, cell in zip(columns, top[at + 1][1]):
            column.unit = cell.strip("()[]") if is_unit(cell) else ""
    _sample(grid, last_above, columns)
    layout = Layout(grid, header_line, *assign(columns, place=grid.place(header_line)), key=key)
    _refuse_stops_above(layout, top[:at])
    _collect(layout, last_above, len(columns))
    return layout


def _sample(grid: Grid, last_above: int, columns: list[Column]) -> None:
    """It also counts, so that a table past the limit is refused before it fills the memory."""
    wanting = columns
    for count, (line, cells) in enumerate((row for row in grid.rows() if row[0] > last_above), 1):
        require_size(grid.place(line), count)
        if count <= SAMPLE:
            for column, cell in zip_longest(columns, cells[: len(columns)], fillvalue=""):
                column.top.append(cell)  # type: ignore[union-attr]
        for column in wanting:
            if column.number > len(cells):
                break
            if (cell := cells[column.number - 1]) and not says_nothing(cell):
                column.filled.append(cell)
                column.line = column.line or line
        if count % SAMPLE == 0:
            wanting = [column for column in wanting if len(column.filled) < SAMPLE // 2]


def _refuse_stops_above(layout: Layout, above: list[Row]) -> None:
    for line, cells in above:
        if sum(cell[:1].isdigit() for cell in cells) >= max(3, len(layout.columns) - 1):
            what = "stop" if layout.key == "columns" else "vehicle"
            raise InputError(f"{layout.grid.place(line)}: looks like a {what}, but stands above the header")


def _collect(layout: Layout, last_above: int, width: int) -> None:
    places = {role: column.number - 1 for role, column in layout.columns.items()}
    layout.cells = {role: [] for role in places}
    idle = [role for role in layout.roles("pickup") if not layout.columns[role].filled]
    needed = (place for role, place in places.items() if role.split()[0] not in _MAY_BE_CUT and role not in idle)
    last = max(needed, default=0)
    for line, cells in layout.grid.rows():
        if line <= last_above:
            continue
        # A line of text may end before its window. One that ends elsewhere may have lost a cell.
        is_short = len(cells) <= last and len(cells) != places.get("ready", places.get("window"))
        if (is_short and layout.grid.separator) or any(cells[width:]):
            raise InputError(
                f"{layout.grid.place(line)}: has {len(cells)} cells, but the header has {width}: "
                f"{quoted((layout.grid.separator or ' ').join(cells))}"
            )
        layout.lines.append(line)
        for role, place in places.items():
            layout.cells[role].append(cells[place] if place < len(cells) else "")
