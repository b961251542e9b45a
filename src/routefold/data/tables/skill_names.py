"""The skills that a heading or a cell names, in either table."""

import re

from routefold.data.cells.text import label_key
from routefold.data.tables.column import YES, Column, says_no
from routefold.data.tables.headings import words_of

NEEDS = frozenset("need needs needed require requires required requirement requirements req must only".split())
HAS = frozenset("has have with can provides provided equipped capable certified".split())
_LIST = re.compile(
    r"skill(s|set)?|capabilit(y|ies)|qualifications?|certifications?|certificates?|equipment|features?|tags?"
    r"|competenc(e|es|y|ies)|abilit(y|ies)|qualifikation(en)?|fahigkeiten|ausstattung|habilidades"
)
_FILLER = NEEDS | HAS | frozenset("is a vehicle van truck driver order job flag".split())
_OF_A_LIST = _FILLER | frozenset("set list id ids code codes name names special available".split())
_EQUIPMENT = re.compile(
    r"refrig|reefer|fridge|freezer|\bcool|chill|frozen|\bcold|temperature|kuhl|lift|hazmat|hazardous|dangerous|\badr\b"
    r"|crane"
)
_SEPARATOR = re.compile(r"[|,;/+&\n]|\sand\s|(?<=['\"])\s+(?=['\"])", re.IGNORECASE)
_NUMBERS = re.compile(r"[\d\s]+")
_NOTHING = re.compile(r"|[-–—]+|n/a|na|no|none|null|nan|false|set\(\)", re.IGNORECASE)


def lists_skills(heading: str) -> bool:
    """As `required_skills`, `equipment` and `skill 2` do."""
    words = [word for word in _words(heading) if word not in _OF_A_LIST and not word.isdigit()]
    return bool(words) and all(map(_LIST.fullmatch, words))


def flagged_skill(column: Column) -> str:
    """The skill of a column of yes and no, as `lift` in `needs_lift`. Empty for any other column."""
    if lists_skills(column.heading) or not all(says_no(cell) or YES.fullmatch(cell) for cell in column.filled):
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


def _words(heading: str) -> list[str]:
    return re.sub(r"(?<=[a-z])(?=skill)|(?<=skills)(?=[a-z]{3})", " ", " ".join(words_of(heading))).split()
