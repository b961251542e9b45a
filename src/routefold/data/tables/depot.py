"""Which row of a table is the depot."""

import re
import shlex

from routefold.data.cells.grid import Exact
from routefold.data.cells.numerals import spelled, to_number
from routefold.data.cells.text import quoted
from routefold.data.drafts.draft import WORDS
from routefold.data.drafts.options import ReadOptions
from routefold.data.tables.column import YES, marked, same_heading
from routefold.data.tables.layout import Layout
from routefold.data.tables.words import words_of
from routefold.errors import InputError

HOW_TO_NAME = "Name the depot's row with depot=NAME, or give its place as depot=[latitude,longitude] or depot=[x,y]"
_ONLY_ONE = "only one depot is supported unless fleet= names a table that says where each vehicle starts"
_DEPOT = re.compile(r"(?<![^\W\d_])d[eé]p[oô]t(?![^\W\d_])", re.IGNORECASE)
_AMOUNT = re.compile(r"[1-9]")
# What a depot is called, and what may be a depot or just as well a customer.
_SYNONYMS = set(
    "depot warehouse hub dc distribution fulfillment fulfilment base hq headquarters origin start depo wh lager "
    "zentrallager hauptlager betriebshof magazijn entrepot almacen deposito magazzino armazem bodega magazyn".split()
)
_HINTS = _SYNONYMS | set("home plant factory yard garage terminal office kitchen source".split())
_QUALIFIERS = set("main central our the centre center point location north south east west regional city end".split())
_LABELS = ("type", "name", "id")


def find_depot(layout: Layout, options: ReadOptions, axes: tuple[str, ...]) -> tuple[int, str]:
    """The depot's row, and how it was told. A depot that is given apart from the table becomes its first row."""
    if options.depot is not None:
        return _given(layout, options, axes), "as given"
    depots = marked_depots(layout)
    if len(depots) > 1:
        raise InputError(
            f"{layout.place(depots[1])}: is a second depot, after that on {layout.grid.line_word} "
            f"{layout.lines[depots[0]]}, but {_ONLY_ONE}"
        )
    if depots:
        return depots[0], "marked so"
    return _likeliest(layout) if layout.lines else (0, "")


def label_of(layout: Layout, stop: int) -> str:
    """Its name, or else its id."""
    return next(
        (layout.cells[role][stop] for role in ("name", "id") if role in layout.cells and layout.cells[role][stop]), ""
    )


def is_idle(layout: Layout, stop: int, role: str = "demand") -> bool:
    """Whether the row has no demand and no pickup, or none of that `role`."""
    roles = [role, *layout.roles("pickup")] if role == "demand" else [role]
    return not any(_AMOUNT.search(layout.cells[each][stop]) for each in roles if each in layout.cells)


def marked_depots(layout: Layout) -> list[int]:
    """The rows that a column or their own name declares to be depots."""
    depots = _flagged(layout)
    for role in _LABELS:
        for stop, cell in enumerate(layout.cells.get(role, ())):
            # "Depot North" is a depot. "Home Depot", with a demand, is a customer.
            if _DEPOT.search(cell) and (_DEPOT.fullmatch(cell) or ("demand" in layout.cells and is_idle(layout, stop))):
                depots.add(stop)
    return sorted(depots)


def _flagged(layout: Layout) -> set[int]:
    """The rows that a column called depot marks. It may also name the one depot that serves every row."""
    cells = layout.cells.get("depot", [])
    marks = marked(cells)
    if len(marks) > 1 and not all(map(YES.fullmatch, marks)):
        raise InputError(
            f"{layout.place(max(marks.values()))}: the depot column names several depots "
            f"({', '.join(map(quoted, list(marks)[:5]))}), but {_ONLY_ONE}"
        )
    flagged = {stop for stop, cell in enumerate(cells) if YES.fullmatch(cell)}
    return set() if len(flagged) == len(cells) else flagged


def lookalikes(layout: Layout) -> dict[int, bool]:
    """The rows without a demand that are called like a depot, and whether they can hardly be anything else."""
    found: dict[int, bool] = {}
    for stop in (stop for stop in range(len(layout.lines)) if is_idle(layout, stop)):
        for role in (role for role in _LABELS if role in layout.cells):
            words = {word for word in words_of(layout.cells[role][stop]) if not word.isdigit()}
            if words & _HINTS:
                found[stop] = found.get(stop) or bool(
                    words & _SYNONYMS and words <= _HINTS | _QUALIFIERS and words != {"home", "depot"}
                )
        if "id" in layout.cells and layout.cells["id"][stop] == "0":
            found.setdefault(stop, False)
    return found


def _likeliest(layout: Layout) -> tuple[int, str]:
    alike, has_demands = lookalikes(layout), "demand" in layout.cells
    sure = [stop for stop, is_sure in alike.items() if is_sure]
    first_is_customer = not is_idle(layout, 0) or not is_idle(layout, 0, "service")
    resting = [stop for stop in alike if is_idle(layout, stop, "service")]
    if first_is_customer and len(resting) == 1 and not sure:
        layout.doubts.append(f"{quoted(label_of(layout, resting[0]))} is taken for the depot. depot=NAME names another")
        return resting[0], "by its name"
    if len(sure) == 1 and (sure == [0] or first_is_customer or not has_demands):
        return sure[0], "by its name"
    idle = [stop for stop in range(1, len(layout.lines)) if is_idle(layout, stop) and is_idle(layout, stop, "service")]
    rivals = [stop for stop in sure or alike if stop] or (idle if has_demands or "service" in layout.cells else [])
    if rivals and (first_is_customer or (sure and 0 not in alike) or (not has_demands and len(sure) > 1)):
        raise InputError(f"{layout.place(rivals[0])}: {_rivalry(layout, rivals[0])}. {HOW_TO_NAME}")
    if rivals:
        layout.doubts.append(f"the first row is taken for the depot, though {_rivalry(layout, rivals[0])}")
    elif not has_demands and 0 not in alike:
        layout.doubts.append(f"no row is marked as the depot, so the first is taken. {HOW_TO_NAME}")
    return 0, "the first row"


def _rivalry(layout: Layout, stop: int) -> str:
    label = label_of(layout, stop)
    if not label or not label.isprintable():
        line = f"{layout.grid.line_word} {layout.lines[stop]}"
        return f"the stop on {line} may be the depot; a column called depot can mark it"
    return f"{quoted(label)} may be the depot; if so, add depot={shlex.quote(label[:100])}"


def _given(layout: Layout, options: ReadOptions, axes: tuple[str, ...]) -> int:
    depot = options.depot
    if isinstance(depot, str):
        if (stop := _called(layout, depot)) is not None:
            for other in [other for other in marked_depots(layout) if other != stop][:1]:
                layout.doubts.append(
                    f"{quoted(label_of(layout, other))} is marked as a depot, and is visited as a customer"
                )
            _drop_order(layout, stop)
            return stop
        place = [to_number(part.strip()) for part in depot.strip("()[]").split(",")]
        if len(place) != 2 or any(value != value for value in place):
            if options.matrix is None:
                raise InputError(f"{layout.grid.source}: depot={quoted(depot)} names no stop. {HOW_TO_NAME}")
            # The matrix alone knows this depot, and is refused if it does not.
            _require_none_marked(layout)
            return add_row(layout, depot, {})
    else:
        place = list(depot)  # type: ignore[arg-type]
    if not axes:
        raise InputError(
            f"{layout.grid.source}: has no coordinates, so give the depot's name in the matrix: depot=NAME"
        )
    _require_none_marked(layout)
    for stop in list(lookalikes(layout))[:1]:
        layout.doubts.append(f"{quoted(label_of(layout, stop))} is called like a depot, and is visited as a customer")
    order = ("latitude", "longitude") if "latitude" in axes else axes
    return add_row(layout, "Depot", {axis: Exact(spelled(value)) for axis, value in zip(order, place)})


def _require_none_marked(layout: Layout) -> None:
    for stop in marked_depots(layout)[:1]:
        raise InputError(f"{layout.place(stop)}: is the table's own depot, so depot= would add a second")


def _drop_order(layout: Layout, stop: int) -> None:
    """What is ordered at the depot's own address needs no vehicle."""
    if not is_idle(layout, stop):
        roles = [role for role in layout.cells if role.split()[0] in ("demand", "pickup", "service")]
        roles = [role for role in sorted(roles) if _AMOUNT.search(layout.cells[role][stop])]
        dropped = " and ".join(f"{WORDS[role.split()[0]]} {layout.cells[role][stop]}" for role in roles)
        layout.doubts.append(f"{quoted(label_of(layout, stop))} is the depot, so its {dropped} is left out of the plan")
        for role in roles:
            layout.cells[role][stop] = "0"


def _called(layout: Layout, name: str) -> int | None:
    for matches in (str.__eq__, same_heading):
        for role in ("id", "name", "type"):
            stops = [stop for stop, cell in enumerate(layout.cells.get(role, ())) if matches(cell, name)]
            if len(stops) > 1:
                raise InputError(f"{layout.place(stops[1])}: depot={quoted(name)} names several stops; give an id")
            if stops:
                return stops[0]
    there = [stop for stop, cell in enumerate(layout.cells.get("location", ())) if same_heading(cell, name)]
    return next((stop for stop in there if is_idle(layout, stop)), None)


def add_row(layout: Layout, name: str, values: dict[str, str]) -> int:
    """Puts a depot with these `values` by role above the table's rows, and returns its row."""
    for role, cells in layout.cells.items():
        cells.insert(0, name if role in ("id", "name", "location") else values.get(role, ""))
    layout.lines.insert(0, layout.header_line)
    layout.added_depots += 1
    return 0
