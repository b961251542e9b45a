"""The usual names of the columns of a table of stops, and the units that headings state."""

import difflib
import re
import unicodedata
from functools import lru_cache

from routefold.data.cells.amounts import CURRENCIES

# For each role, ranks of names. A column of a later rank counts only where no earlier rank is present.
_NAMES = {
    "id": (
        "id",
        "custno customerno customerid custid customernumber stopid stopno nodeid",
        "no nr number node orderid locationid index",
    ),
    "name": (
        "name",
        "stopname customername",
        "stop",
        "customer client kunde",
        "location locationname label site place store shop nom",
        "address",
    ),
    "x": ("x xcoord xcoordinate coordx xpos posx xposition xkoordinate", "easting east"),
    "y": ("y ycoord ycoordinate coordy ypos posy yposition ykoordinate", "northing north"),
    "longitude": ("longitude lon lng long langengrad",),
    "latitude": ("latitude lat breitengrad",),
    "demand": (
        "demand demands bedarf demande demanda",
        "quantity qty load amount menge orderquantity ordersize",
        "weight volume units pallets parcels packages boxes crates size kg delivery q",
    ),
    "ready": (
        "ready readytime earliest earliesttime earliestarrival earlieststart "
        "twstart twopen twearly twfrom twbegin "
        "windowstart windowopen windowfrom timewindowstart timewindowopen timewindowfrom timewindowbegin",
        "open opens opening opentime openingtime openfrom from timefrom start starttime early notbefore von",
    ),
    "due": (
        "due duedate duetime latest latesttime latestarrival lateststart deadline twend twclose twlate twto "
        "windowend windowclose windowto timewindowend timewindowclose timewindowto",
        "close closes closing closetime closingtime openuntil to timeto until end endtime late notafter bis",
    ),
    "window": ("window timewindow tw deliverywindow timeslot slot openinghours zeitfenster",),
    "service": (
        "service servicetime serviceduration servicezeit",
        "duration stoptime stopduration dwell dwelltime unloadtime unloadingtime handlingtime visittime",
    ),
    "depot": ("depot isdepot",),
    "type": ("type stoptype nodetype", "kind", "role"),
    "capacity": ("capacity vehiclecapacity",),
    "vehicles": ("vehicles numvehicles fleetsize",),
}
_ROLES = {
    name: (role, rank) for role, ranks in _NAMES.items() for rank, names in enumerate(ranks) for name in names.split()
}
OPTIONAL, MANDATORY, DEPOTS = "optional stops", "stops that need no visit", "several depots"
LIMITS, LOADS = "limits on a route's length or duration", "several kinds of load"
PICKUPS, PAIRS, SKILLS = "pickups", "paired pickups and deliveries", "skills"
_PENALTY = r"(skip|drop|unserved|unassigned|missed).*penalty|penalty.*(skip|drop|unserved)|^skipcost|^prize$"
_UNMODELLED = {
    r"pickup|backhaul|collect(ion)?(qty|quantity|amount|demand)": PICKUPS,
    r"^(vehicle|truck)(type|class)|^allowedvehicle|skills?$": SKILLS,
    r"^(ready|due|open|close|start|end|(time)?window|tw|earliest|latest)[a-z]*2": "several windows a stop",
    r"^(from|to|until|(time)?slot)2$|window[a-z]*2|^second(time)?window": "several windows a stop",
    r"^demand2$": LOADS,
    r"^max(imum)?(duration|distance|length|stops|hours|km|mile)|^(duration|distance)limit"
    r"|(max|limit).*(shift|work|driv|route|tour|trip)|(shift|work|driv|route|tour|trip).*(max|limit)"
    r"|shift(length|duration|hours|h$|min|start|end)": LIMITS,
    r"^release(time|date)": "release times",
    r"^precede|^predecessor|^mustfollow|^same(vehicle|route|truck)": "rules between stops",
    r"^(is)?optional(stop|visit|order|customer|delivery|flag)?$|^(can|may|allow)(be)?(skip|drop)|^(is)?(skipp|dropp)able"
    rf"|{_PENALTY}": OPTIONAL,
    r"^(is)?(mandatory|required|must(serve|visit|deliver))(stop|visit)?$": MANDATORY,
    r"^(home|start|end|assigned|origin|source|from|serving)?(depot|warehouse|hub|dc|lager|distributioncent(er|re))"
    r"(id|no|nr|number|name|code|ref|index|lat|latitude|lon|lng|longitude|x|y)?$": DEPOTS,
}
_UNITS = {
    "minutes": "min mins minute minutes minuten minutos",
    "seconds": "s sec secs second seconds sek sekunden",
    "hours": "h hr hrs hours std stunden",
    "milliseconds": "ms millis milliseconds",
    "hhmm": "hhmm",
}
TIME_UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_OTHER_UNITS = {"kg", "km", "m", "t", "lb", "lbs", "deg", "pcs", "units"}
_UNIT_CELLS = {
    *TIME_UNITS,
    *_OTHER_UNITS,
    *"hh mm ss time clock degree degrees decimal wgs l litres liters g tons pallets boxes parcels pieces cbm".split(),
    *"ton tonnes miles".split(),
}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def role_of(heading: str) -> str | None:
    return ranked_role(heading)[0]


def ranked_role(heading: str) -> tuple[str | None, int]:
    """The role of a usual name, and its rank among that role's names."""
    return _ROLES.get(_key(heading), (None, 0))


def unmodelled_feature(heading: str) -> str | None:
    keys = _key(heading), "".join(_words(heading))
    return next((feature for pattern, feature in _UNMODELLED.items() for key in keys if re.search(pattern, key)), None)


def names_a_penalty(heading: str) -> bool:
    """For leaving a stop out."""
    return bool(re.search(_PENALTY, "".join(word for word in _words(heading) if word not in CURRENCIES)))


def names_a_currency(text: str) -> bool:
    """By its sign or its code. A Euro pallet is none."""
    words = words_of(text)
    has_code = bool(CURRENCIES.intersection(words)) and not any(word.startswith("pal") for word in words)
    return has_code or any(unicodedata.category(letter) == "Sc" for letter in text[:100])


def misspelt_role(heading: str) -> str | None:
    close = difflib.get_close_matches(_key(heading), [name for name in _ROLES if len(name) > 4], 1, 0.85)
    return _ROLES[close[0]][0] if close else None


def time_unit(heading: str) -> str | None:
    """The unit at the end of a heading, or spelt out at its start as in `Minutes on site`."""
    words = words_of(heading)
    at_ends = [*words[1:][-1:], *(word for word in words[:1] if len(word) > 3)]
    return next((TIME_UNITS[word] for word in at_ends if word in TIME_UNITS), None)


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, such as `kg`, `[min]` or `hh:mm`."""
    words = words_of(re.sub(r"(?i)(?<=m)[23]\b|(?<=wgs) ?84", "", cell.replace("°", " deg ").replace("³", "")))
    return bool(words or names_a_currency(cell)) and all(word in _UNIT_CELLS or word in CURRENCIES for word in words)


def words_of(heading: str) -> list[str]:
    """Without case and accents. `readyTime` has two."""
    return _words(_HUMP.sub(" ", heading[:100]))


def _words(heading: str) -> list[str]:
    return re.findall(
        r"[a-z]+|[0-9]+",
        unicodedata.normalize("NFKD", heading[:100]).encode("ascii", "ignore").decode().lower(),
    )


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    """The heading without case, accents, punctuation and units."""
    words = _words(_BRACKETED.sub(" ", heading[:100]))
    if "".join(words) not in _ROLES and len(words) > 1 and (words[-1] in TIME_UNITS or words[-1] in _OTHER_UNITS):
        words = words[:-2] if words[-2] == "in" else words[:-1]
    return "".join(words)
