"""The skills that vehicles have and that orders need: listed in a cell, or as a column of yes and no for each."""

import re
from collections import defaultdict

import numpy as np

from routefold.data.cells.text import label_key, quoted
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import FleetTable
from routefold.data.tables.column import YES, Column, says_no
from routefold.data.tables.headings import sense_of
from routefold.data.tables.layout import Layout
from routefold.data.tables.words import NEEDS, words_of
from routefold.errors import InputError

_ALL = {"all", "any", "*"}
HAS = frozenset("has have with can provides provided equipped capable certified".split())
_LIST = re.compile(
    r"skill(s|set)?|capabilit(y|ies)|qualifications?|certifications?|certificates?|equipment|features?|tags?"
    r"|competenc(e|es|y|ies)|abilit(y|ies)|qualifikation(en)?|fahigkeiten|ausstattung|habilidades"
)
_FILLER = NEEDS | HAS | frozenset("is a vehicle van truck driver order job flag".split())
_OF_A_LIST = _FILLER | frozenset("set list id ids code codes name names special available".split())
_EQUIPMENT = re.compile(
    r"refrig|reefer|fridge|freezer|\bcool|chill|frozen|\bcold|temperature|kuhl|lift|hazmat|hazardous|dangerous|\badr\b"
    r"|crane|\bramp"
)
_SEPARATOR = re.compile(r"[|,;/+&\n]|\sand\s|(?<=['\"])\s+(?=['\"])", re.IGNORECASE)
_NUMBERS = re.compile(r"[\d\s]+")
_NOTHING = re.compile(r"|[-–—]+|n/a|na|no|none|null|nan|false|set\(\)", re.IGNORECASE)


def lists_skills(heading: str) -> bool:
    """As `required_skills`, `equipment` and `skill 2` do."""
    words = re.sub(r"(?<=[a-z])(?=skill)|(?<=skills)(?=[a-z]{3})", " ", " ".join(words_of(heading))).split()
    words = [word for word in words if word not in _OF_A_LIST and not word.isdigit()]
    return bool(words) and all(map(_LIST.fullmatch, words))


def flagged_skill(column: Column) -> str:
    """The skill of a column of yes and no, as `lift` in `needs_lift`. Empty for any other column."""
    if lists_skills(column.heading) or not column.is_flag:
        return ""
    words = re.findall(r"[^\W_]+", label_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading)))
    return " ".join(word for word in words if word not in _FILLER and word not in ("skill", "skills"))


def names_equipment(heading: str) -> bool:
    return bool(_EQUIPMENT.search(" ".join(words_of(heading)))) or "skill" in words_of(heading)


def names_in(cell: str) -> list[str]:
    """Those that a cell lists, in lower case. It may be a list as Python or JSON writes one."""
    cell = "" if _NOTHING.fullmatch(cell) else cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()", "{}") else cell
    parts = cell.split() if _NUMBERS.fullmatch(cell) else _SEPARATOR.split(cell)
    names = (re.sub(r"^(\d+)\.0*$", r"\1", label_key(part.strip("'\" \t\r").rstrip("."))) for part in parts)
    return [name for name in names if not _NOTHING.fullmatch(name)]


def skill_key(name: str) -> str:
    """Equal for `Tail lift`, `tail-lift` and `tail_lift`."""
    return re.sub(r"[\s_-]", "", name)


def listed_skills(layout: Layout) -> list[list[str]]:
    """For each row of either table, the names in all its columns of skills."""
    listed: list[list[str]] = [[] for _ in layout.lines]
    for role in layout.roles("skills"):
        column, cells = layout.columns[role], layout.cells[role]
        flag = flagged_skill(column) if column.filled else ""
        names = {cell: [flag] * (not says_no(cell)) if flag else names_in(cell) for cell in set(cells)}
        for row, cell in enumerate(cells):
            if flag and names[cell] and not YES.fullmatch(cell):
                raise InputError(f"{layout.place(row)}: {column.shown} is {quoted(cell)}, not yes or no")
            listed[row] += names[cell]
    return listed


def find_skills(layout: Layout, fleet: FleetTable | None) -> None:
    """Gives the role `skills` to the orders' columns that name some. Raises `InputError` if no vehicle states any."""
    has_skills = bool(fleet and any(role.startswith("skills") for role in fleet.headings))
    if fleet and not layout.roles("skills"):
        names = [name for row in fleet.rows for name in row.skills]
        known = {skill_key(each) for name in names for each in (name, *name.split())}
        found = [column for column in layout.unused if _names_skills(column, fleet, known, has_skills)]
        for column, cells in layout.cells_of(found).items():
            layout.take("skills", column, cells)
    if not has_skills and (columns := [layout.columns[role] for role in layout.roles("skills")]):
        for row, names in enumerate(listed_skills(layout)):
            if set(names) - {"0", *_ALL}:
                lack = f"{fleet.source} has no column of skills" if fleet else "skills need fleet=, a table of vehicles"
                raise InputError(
                    f"{layout.place(row)}: the order needs the skill {quoted(names[0])} by "
                    f"{' and '.join(column.shown for column in columns)}, but {lack}. List each vehicle's in a column "
                    f"called skills. To plan without them, add {layout.ignoring(columns)}"
                )


def read_skills(layout: Layout, draft: Draft, fleet: FleetTable) -> None:
    """Sets the draft's skills, and leaves each vehicle with those of them that it has, in the same spelling."""
    needed, depots = listed_skills(layout), set(draft.depots)
    needed = [[] if row in depots else names for row, names in enumerate(needed)]
    lists = [*needed, *(row.skills for row in fleet.rows)]
    parts = _parts(lists)
    if split := [name for name, words in parts.items() if words[1:]]:
        draft.doubts.append(f"{quoted(split[0])} is read as several skills. If it is one, join its words with _")
    spelling: dict[str, str] = {}
    rows = defaultdict(list)
    for row, names in enumerate(needed):
        for part in (part for name in names for part in parts[name] if part not in _ALL):
            rows[spelling.setdefault(skill_key(part), part)].append(row)
    for name in sorted(rows, key=skill_key):
        draft.skills[name] = np.bincount(rows[name], minlength=len(needed)) > 0
    theirs = {skill_key(part): part for row in fleet.rows for name in row.skills for part in parts[name]}
    if spelling.keys() - theirs.keys() and theirs and not theirs.keys() & _ALL:
        draft.doubts.append(f"the skills in {fleet.source} are {', '.join(map(quoted, [*theirs.values()][:20]))}")
    elif spelling and (idle := [quoted(name) for key, name in theirs.items() if key not in {*spelling, *_ALL}]):
        draft.doubts.append(f"no order needs {', '.join(idle[:20])} among the skills in {fleet.source}")
    fleet.unexplained = {key: refusal for key, refusal in fleet.unexplained.items() if key not in spelling}
    for vehicle in fleet.rows:
        own = {skill_key(part) for name in vehicle.skills for part in parts[name]}
        vehicle.skills = [name for key, name in spelling.items() if key in own or own & _ALL]


def _parts(lists: list[list[str]]) -> dict[str, list[str]]:
    """The skills in each name. Blanks part them where the words also stand alone, and a lone 0 is none."""
    names, has_separator = dict.fromkeys(name for each in lists for name in each), any(each[1:] for each in lists)
    parts = {}
    for name in names:
        alone = [word in names for word in name.split()]
        parts[name] = name.split() if all(alone) or (any(alone) and not has_separator) else [name]
    if "0" in names and not any("0" in each and set(each) != {"0"} for each in lists):
        parts["0"] = []
    return parts


def _names_skills(column: Column, fleet: FleetTable, known: set[str], has_skills: bool) -> bool:
    """A column that may be a remark, such as `tags`, does only where it has a word of the vehicles' skills.

    One of any other heading does where it has no other word.
    """
    words = set(words_of(column.heading))
    if flag := flagged_skill(column):
        if skill_key(flag) in known:
            return True
        return names_equipment(column.heading) and not fleet.ignores_skills and (has_skills or bool(words & NEEDS))
    if lists_skills(column.heading) and ("skill" in column.heading.lower() or (has_skills and words & NEEDS)):
        return True
    names = {skill_key(each) for cell in column.filled for name in names_in(cell) for each in (name, *name.split())}
    may_list = lists_skills(column.heading) or names_equipment(column.heading) or bool(words & NEEDS)
    is_remark = sense_of(column.title).is_record
    return column.kind == "text" and bool(names & known) and (may_list or (names <= known and not is_remark))
