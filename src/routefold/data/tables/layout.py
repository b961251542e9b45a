"""A table's columns, of which each has a role, is ignored by the user, or is listed as not used. And its cells by role.

Tables of orders and of vehicles go the same way: `find_layout` takes the roles that the user names, `give` those that
headings claim, `collect` reads the cells, and `ask` refuses what is left over and may matter.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from routefold.data.cells.grid import TITLE_ROWS, Grid, Row
from routefold.data.cells.limits import require_size
from routefold.data.cells.notation import Notation
from routefold.data.cells.text import quoted
from routefold.data.drafts.options import by_role, headings_of
from routefold.data.tables.column import SAMPLE, Column, same_heading, says_nothing
from routefold.data.tables.header import ENOUGH, MOST_COLUMNS, best_header, is_units_row
from routefold.data.tables.headings import ROUTE_LIMITS, sense_of
from routefold.data.tables.words import APIECE, changes_the_meaning, is_unit
from routefold.errors import InputError

Claim = tuple[str | None, Any]
"""The role that a column would play, and its rank. The lowest rank gets the role."""

_MAY_BE_CUT = ("type", "depot", "location", "depot_id", "skip_penalty", "skills", "vehicle", "is_pickup", *ROUTE_LIMITS)
_MOST_ASKED = 10


class Question(NamedTuple):
    """Why a column without a role cannot be passed over."""

    cause: str  # goes on from "column C holds V"
    key: str = ""  # that gives it the role, if that can be right
    may_be_ignored: bool = True


@dataclass
class Layout:
    grid: Grid
    header_line: int
    every: list[Column]
    key: str  # that names its columns
    above: list[Row]  # the title, the header and the row of units
    columns: dict[str, Column] = field(default_factory=dict)  # by role
    named: set[str] = field(default_factory=set)  # the roles that the user gave
    ignored: list[Column] = field(default_factory=list)
    cells: dict[str, list[str]] = field(default_factory=dict)  # by role
    lines: list[int] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    added_depots: int = 0  # so many rows at the top are not the table's
    added_by: str = "depot="

    @property
    def header_place(self) -> str:
        return self.grid.place(self.header_line)

    @property
    def free(self) -> list[Column]:
        """The columns that have no role and are not ignored."""
        settled = {column.number for column in (*self.columns.values(), *self.ignored)}
        return [c for c in self.every if c.number not in settled and (c.heading or c.filled or any(c.top))]

    @property
    def unused(self) -> list[Column]:
        """Those of the `free` columns that hold more than blanks, zeros and no."""
        return [column for column in self.free if column.filled]

    def place(self, stop: int) -> str:
        return self.grid.place(self.lines[stop])

    def cells_of(self, columns: list[Column]) -> dict[Column, list[str]]:
        """In every row, by one pass over the table."""
        lines, found = set(self.lines), {column: list[str]() for column in columns}
        for row in (row for line, row in self.grid.rows() if line in lines) if columns else ():
            for column, cells in found.items():
                cells.append("".join(row[column.number - 1 : column.number]))
        return found

    def notation(self, decimal: str | None, roles: Collection[str]) -> Notation:
        """As the numbers in the columns of these roles bear it out."""
        columns = [cells for role, cells in self.cells.items() if role.split()[0] in roles]
        return Notation(decimal, self.grid.separator, lambda: ([c for c in each if ":" not in c] for each in columns))

    def roles(self, role: str) -> list[str]:
        """Of one that several columns may play, as `skills`, `skills 2` and so on."""
        return [each for each in self.columns if each.split()[0] == role]

    def take(self, role: str, column: Column, cells: list[str]) -> None:
        """Gives a role to a column whose every row had to be seen first."""
        role = numbered(role, len(self.roles(role)))
        self.columns[role], self.cells[role] = column, cells

    def give(self, claim: Callable[[Column], Claim], barred: Collection[str] = ()) -> None:
        """Gives each vacant role to the free column with the best claim. A tie is an `InputError`."""
        claims, taken = defaultdict(list), {*self.columns, *barred}
        for column in self.free:
            role, rank = claim(column)
            if role and role.split()[0] not in taken:
                claims[role].append((rank, column))
        for role, ranked in claims.items():
            best = min(rank for rank, _ in ranked)
            self.columns[role] = self.only(role.split()[0], [column for rank, column in ranked if rank == best])

    def only(self, role: str, rivals: list[Column]) -> Column:
        """Raises `InputError` if there are several, with the key that chooses."""
        for other in rivals[1:2]:
            choice = rivals[0].number if same_heading(rivals[0].heading, other.heading) else rivals[0].typed
            raise InputError(
                f"{self.header_place}: both {rivals[0].shown} and {other.shown} could be the {role} column: "
                f"choose one, as in {self.key}.{role}={choice}"
            )
        return rivals[0]

    def ask(self, question: Callable[[Column], Question | None], columns: list[Column] | None = None) -> None:
        """One refusal names each column in question, and the keys that answer. By default the unused are looked at."""
        if found := {c: asked for c in (self.unused if columns is None else columns) if (asked := question(c))}:
            raise InputError(self.refusal(found))

    def refusal(self, found: dict[Column, Question]) -> str:
        causes = "; ".join(
            f"column {column.shown} holds {quoted(next(filter(None, column.filled + column.top), ''))}{asked.cause}"
            for column, asked in islice(found.items(), _MOST_ASKED)
        )
        keys = {asked.key.split("=")[0]: asked.key for asked in reversed(found.values()) if asked.key}
        idle = [column for column, asked in found.items() if asked.may_be_ignored]
        answers = [f"If so, add {' '.join(reversed(keys.values()))}"] if keys else []
        if idle:
            answers.append(
                f"If {'they have' if idle[1:] else 'it has'} no bearing on the plan, add {self.ignoring(idle)}"
            )
        return f"{self.grid.place(next(iter(found)).line or self.header_line)}: {'. '.join([causes, *answers])}"

    def about_words(self, column: Column, role: str, left_over: Collection[str]) -> Question:
        """For a heading that points to a role but has words left over. No key is offered that would misread it."""
        odd = " and ".join(quoted("per item" if word == APIECE else word) for word in left_over)
        shown = "ready or due" if role in ("ready", "due") else role
        if changes_the_meaning(column.title, left_over) or (role == "capacity" and "current" in left_over):
            return Question(f", but with {odd} its heading is no {shown}. If that is meant, convert and rename it")
        doubt = f", though {odd} in its heading is not understood" * bool(left_over)
        rivals = [self.columns[each].typed for each in self.roles(role)]
        key = key_for(f"{self.key}.{role}", [*rivals, column.typed]) * (role == "capacity" or not rivals)
        return Question(f" and may be meant as {shown}{doubt}", key)

    def ignoring(self, columns: list[Column]) -> str:
        """The key that passes over these, and over those that are ignored already."""
        return key_for(f"{self.key}.ignore", [column.typed for column in dict.fromkeys((*self.ignored, *columns))])

    def account(self) -> tuple[dict[str, str], list[str]]:
        """For the user: the heading of each role, with the ignored ones under `ignore`, and the doubts."""
        headings = {role: column.shown for role, column in sorted(self.columns.items(), key=lambda c: c[1].number)}
        headings |= {"ignore": " and ".join(column.shown for column in self.ignored)} if self.ignored else {}
        doubts = self.doubts + [f"columns not used: {', '.join(c.shown for c in self.free)}"] * bool(self.free)
        for column in self.unused:
            is_remark = column.kind == "text" or (column.kind != "clock" and sense_of(column.title).is_record)
            if is_remark and (cell := column.time_in_words):
                doubts.append(f"column {column.shown} mentions times, as in {quoted(cell)}, which no plan will heed")
        return headings, doubts


def key_for(key: str, headings: list[str]) -> str:
    """As it is typed in a shell."""
    listed = ",".join(heading.strip("'") for heading in headings)
    return f"'{key}=[{listed}]'" if headings[1:] or key.endswith(".ignore") else f"{key}={headings[0]}"


def numbered(role: str, at: int) -> str:
    """The role of the column at this place, from 0, among several that play it."""
    return f"{role} {at + 1}" if at else role


def find_layout(grid: Grid, key: str, given: Mapping[str, Any] | None, role_of: Callable[[str], str | None]) -> Layout:
    """The columns below the row that is most like a header, with the roles that the user has `given` under `key`."""
    if not (top := list(islice(grid.rows(), TITLE_ROWS))):
        raise InputError(f"{grid.source}: is empty")
    merit, at = best_header(top, headings_of(given), role_of)
    if key == "columns" and merit < ENOUGH and "demand" not in map(role_of, top[at][1][:MOST_COLUMNS]):
        raise InputError(
            f"{grid.place(top[0][0])}: this is not Solomon text, VRPLIB, or a table with a header such as "
            f"name, x, y, demand, ready, due, service. It begins {quoted(' '.join(top[0][1]))}"
        )
    header_line, header = top[at]
    if any(header[MOST_COLUMNS:]):
        raise InputError(f"{grid.place(header_line)}: is past the limit of {MOST_COLUMNS:,} columns")
    columns = [Column(number, str(heading)) for number, heading in enumerate(header[:MOST_COLUMNS], 1)]
    if top[at + 1 :] and is_units_row(top[at + 1][1], top[at + 2 :]):
        at += 1
        for column, cell in zip(columns, top[at][1]):
            column.unit = cell.strip("()[]") if is_unit(cell) else ""
    _sample(grid, top[at][0], columns)
    layout = Layout(grid, header_line, columns, key, top[: at + 1])
    layout.columns = {role: _find(layout, role.split()[0], name)[0] for role, name in by_role(given).items()}
    layout.ignored = [column for name in (given or {}).get("ignore", ()) for column in _find(layout, "ignore", name)]
    layout.named, uses = set(layout.columns), defaultdict(set)
    for role, column in (*layout.columns.items(), *(("ignore", column) for column in layout.ignored)):
        uses[column].add(role)
        # An appointment is both ends of a window, a name may be the id and the location, and a count may be a load.
        shared = ({"ready", "due"}, {"id", "name", "location"}, {"quantity", "demand", "demand 2", "demand 3"})
        if len(uses[column]) > 1 and not any(uses[column] <= roles for roles in shared):
            keys = " and ".join(f"{key}.{role}" for role in sorted(uses[column]))
            raise InputError(f"{layout.header_place}: {keys} both name the column {column.shown}")
    return layout


def _find(layout: Layout, role: str, name: str) -> list[Column]:
    """The columns that the user means by this heading or number."""
    found = [column for column in layout.every if column.heading == name]
    found = found or [column for column in layout.every if same_heading(column.heading, name)]
    found = found or [column for column in layout.every if str(column.number) == name]
    place, key = layout.header_place, f"{layout.key}.{role}"
    if not found:
        listed = ", ".join(column.shown for column in layout.every[:40])
        raise InputError(f"{place}: {key}={quoted(name)} names no column; the headings are {listed}")
    if found[1:] and role != "ignore":
        raise InputError(
            f"{place}: several columns are called {quoted(name)}: give a number, as in {key}={found[0].number}"
        )
    return found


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


def collect(layout: Layout) -> None:
    """Reads the cells of the columns that have a role."""
    for line, cells in (row for row in layout.above if row[0] < layout.header_line):
        if sum(cell[:1].isdigit() for cell in cells) >= max(3, len(layout.columns) - 1):
            what = "stop" if layout.key == "columns" else "vehicle"
            raise InputError(f"{layout.grid.place(line)}: looks like a {what}, but stands above the header")
    last_above, width = layout.above[-1][0], len(layout.every)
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
