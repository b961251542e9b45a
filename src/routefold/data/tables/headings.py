"""The names that people give to the columns of a table of stops."""

import difflib
import re
import unicodedata

from routefold.data.cells.text import quoted
from routefold.errors import InputError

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
    "kind": ("type stoptype nodetype", "kind", "role"),
    "capacity": ("capacity vehiclecapacity",),
    "vehicles": ("vehicles numvehicles fleetsize",),
}
_ROLES = {
    name: (role, rank) for role, ranks in _NAMES.items() for rank, names in enumerate(ranks) for name in names.split()
}
_UNMODELLED = {
    r"pickup|backhaul|collect(ion)?(qty|quantity|amount|demand)": "pickups",
    r"^(vehicle|truck)(type|class)|^allowedvehicle|skills?$": "mixed fleets",
    r"^(ready|due|open|close|start|end|(time)?window|tw|earliest|latest)[a-z]*2": "several windows a stop",
    r"^demand2$": "several kinds of load",
    r"^max(imum)?(route)?(duration|distance|length)": "limits on a route's length or duration",
    r"^release(time|date)": "release times",
}
_UNITS = {"minutes": "min mins minute minutes", "seconds": "s sec secs seconds", "hours": "h hr hrs hours"}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_OTHER_UNITS = {"kg", "km", "m", "t", "lb", "lbs", "deg", "pcs", "units"}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")


def role_of(heading: str) -> str | None:
    return _ROLES.get(_key(heading), (None, 0))[0]


def assign_roles(header: list[str], place: str) -> dict[str, int]:
    """The column that plays each role."""
    found = sorted((*_ROLES[key], column) for column, key in enumerate(map(_key, header)) if key in _ROLES)
    columns: dict[str, int] = {}
    for role, rank, column in found:
        rival = columns.setdefault(role, column)
        if rival != column and _ROLES[_key(header[rival])][1] == rank:
            raise InputError(
                f"{place}: both {quoted(header[rival])} and {quoted(header[column])} could be "
                f"the {role} column: rename or remove one"
            )
    return columns


def unmodelled_feature(heading: str) -> str | None:
    key = _key(heading)
    return next((feature for pattern, feature in _UNMODELLED.items() if re.search(pattern, key)), None)


def resembled_role(heading: str) -> str | None:
    """The role of a known name that this heading may be a misspelling or a variation of."""
    if role := role_of(heading):
        return role
    for word in _words(heading):
        if word in ("ready", "due", "earliest", "latest", "deadline", "window", "tw", "unloading"):
            return role_of(word) or "service"
    close = difflib.get_close_matches(_key(heading), [name for name in _ROLES if len(name) > 4], 1, 0.85)
    return _ROLES[close[0]][0] if close else None


def time_unit(heading: str) -> str | None:
    return next((_UNIT_OF[word] for word in _words(heading)[1:][-1:] if word in _UNIT_OF), None)


def _words(heading: str) -> list[str]:
    return re.findall(
        r"[a-z]+|[0-9]+",
        unicodedata.normalize("NFKD", heading[:100]).encode("ascii", "ignore").decode().lower(),
    )


def _key(heading: str) -> str:
    """The heading without case, accents, punctuation and units."""
    words = _words(_BRACKETED.sub(" ", heading[:100]))
    if "".join(words) not in _ROLES and len(words) > 1 and (words[-1] in _UNIT_OF or words[-1] in _OTHER_UNITS):
        words = words[:-2] if words[-2] == "in" else words[:-1]
    return "".join(words)
