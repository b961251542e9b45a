"""The role that a heading gives its column. It gives one only if a form of that role accounts for each of its words."""

import difflib
import re
from functools import lru_cache
from typing import NamedTuple

from routefold.data.tables import words as w
from routefold.data.tables.words import among, words_in, words_of


class Form(NamedTuple):
    """One way to head a column of this role."""

    role: str
    needs: tuple[frozenset[str], ...]  # a word from each of these
    allows: frozenset[str]  # and any of these beside them
    is_open: bool = False  # a word that is in no list names the goods or the site, as in `milk_capacity`


class Meaning(NamedTuple):
    roles: tuple[str, ...] = ()  # for which every word is understood. The values choose among several
    near: str | None = None  # the first of those, or else the role to which some of the words point
    left_over: tuple[str, ...] = ()  # the words that keep the heading from that role


class Sense(NamedTuple):
    """What a heading of the orders is about."""

    role: str | None = None  # that the words point to
    is_clear: bool = False  # no word is left over
    is_about_time: bool = False
    is_other: bool = False  # known to be no time: a price, a postcode
    is_record: bool = False  # a remark, or the time at which something happened


def _form(role: str, *needs: str | frozenset[str], allows: frozenset[str], is_open: bool = False) -> Form:
    groups = tuple(among(group) if isinstance(group, str) else group for group in needs)
    return Form(role, groups, allows.union(*groups), is_open)


ROUTE_LIMITS = ("max_duration", "max_distance", "max_stops")
_TIME_UNITS = frozenset(w.TIME_UNITS)
_OPENS, _CLOSES = w.OPENS | w.OPENS_TOO, w.CLOSES | w.CLOSES_TOO
_TIMED = w.TIME | w.WINDOW | w.DURATION | {unit for unit in _TIME_UNITS if len(unit) > 1}
_OF_A_TIME = w.NEUTRAL | w.TIME | _TIME_UNITS
_OF_A_WINDOW = _OF_A_TIME | w.WINDOW | {"service"}
_OF_A_SERVICE = (
    _OF_A_TIME | w.SERVICE | w.DURATION | {"m", "length", w.MINIMUM}
)  # the least time at a stop is what is planned
_OF_A_LABEL = w.NEUTRAL | w.ID | among("shipment tracking place point")
OF_A_LOAD = (w.NEUTRAL | w.LOAD | w.OF_ANY_LOAD | w.LOAD_UNITS | w.PIECE) | among("gross net m ordered each apiece")
_SKIPPED = among("skip skipped skipping drop dropped dropping unserved unassigned missed")
_OF_A_PENALTY = w.NEUTRAL | w.PRICE | among("if when value amount penalty")
_ELSEWHERE = among("depot warehouse hub origin source from start pickup restaurant vehicle driver")
_AXES = {"latitude": w.LATITUDE, "longitude": w.LONGITUDE, "x": among("x"), "y": among("y")}
ORDER_FORMS = (
    _form("skip_penalty", _SKIPPED, "penalty", allows=_OF_A_PENALTY),
    _form("skip_penalty", "skip", "cost costs", allows=_OF_A_PENALTY),
    _form("skip_penalty", "prize", allows=among(w.CURRENCY)),
    *(_form(axis, names, allows=w.NEUTRAL | w.OF_AN_AXIS, is_open=axis[1:] != "") for axis, names in _AXES.items()),
    _form("window", "open opening", "hours times", allows=_OF_A_TIME | w.WINDOW),
    _form("due", _CLOSES, allows=_OF_A_TIME | w.WINDOW),
    # The end of a service is no deadline for its start, but the end of a service window is.
    _form("due", _CLOSES, w.WINDOW | {"open", "opening", "hours"}, allows=_OF_A_WINDOW),
    _form("ready", _OPENS, allows=_OF_A_WINDOW | {w.MINIMUM}),
    _form("due", "max", w.WINDOW, allows=_OF_A_WINDOW),
    _form("ready", "min minimum", w.WINDOW, allows=_OF_A_WINDOW),
    _form("window", w.WINDOW, allows=_OF_A_WINDOW),
    _form("window", _OPENS, _CLOSES, allows=_OF_A_WINDOW),
    _form("service", w.SERVICE | w.DURATION, allows=_OF_A_SERVICE),
    _form("service", _TIMED | {"length"}, w.AT_A_STOP, allows=_OF_A_SERVICE),
    _form("due", "max", w.TIME | {"arrival"}, allows=_OF_A_TIME - w.AT_A_STOP),
    _form("ready", w.MINIMUM, w.TIME | {"arrival"}, allows=_OF_A_TIME - w.AT_A_STOP),
    _form("time", _TIMED, allows=_OF_A_TIME),
    _form("demand", w.LOAD, allows=OF_A_LOAD),
    _form("demand", w.COUNT | {"total"}, w.PIECE, allows=OF_A_LOAD),
    _form("name", w.NAME, allows=_OF_A_LABEL),
    _form("id", w.ID, allows=_OF_A_LABEL),
    _form("id", "order", allows=frozenset()),
)

FILLER = w.VEHICLE | among("of the in per pro a each")
_OF_A_SHIFT = FILLER | w.SHIFT | _TIME_UNITS | among("window timewindow tw available availability driver day hh mm")
_OF_A_DAY = _OF_A_SHIFT | w.LIMIT | w.ROUTE | w.DURATION
_OF_A_RANGE = FILLER | w.LIMIT | w.LENGTH_UNITS | w.ROUTE | among("distance dist battery driving travel")
_OF_A_WAGE = (FILLER | w.PRICE | w.WAGE | w.SHIFT) | among(
    "driver crew staff labour labor duration unit running variable route"
)
_OF_A_COUNT = FILLER | w.COUNT | w.VEHICLES | among("available size number no nr total amount units fleet")
_OF_A_STATUS = FILLER | w.AVAILABLE | w.USABLE | among("is today now current currently flag for use dispatch under")
_OF_A_RETURN = FILLER | w.PLACE | w.NEEDS | among("is flag to at home start route routes trip tour end")
_RETURN = among("return returns returning back ruckkehr retour retorno")
_HOME, _END = among("start starting home assigned from source"), among("end ending return finish destination to")
_OF_A_DEPOT = FILLER | _HOME | w.PLACE | w.ID | among("index name label")
_MEASURE = w.WEIGHT | w.VOLUME | w.LOAD_UNITS | w.PIECES | (w.PIECE - w.OF_ANY_LOAD) | {"load", "ldm"}
_OF_A_CAPACITY = FILLER | w.LIMIT | w.OF_ANY_LOAD | _MEASURE
_OF_A_CAPACITY |= among("space spaces place places position positions slots euro")
# These do not tell one kind of load from another, so `capacity` and `remaining_capacity` are rivals.
OF_ROOM = among("available remaining current free spare left usable")
_PAID = w.PRICE - {"charge"} | w.WAGE  # `charge_time` is a battery's
VEHICLE_FORMS = (
    _form("max_stops", "stop stops", "capacity", allows=FILLER),
    _form("max_stops", w.LIMIT, w.STOPS, allows=FILLER | w.ROUTE | w.COUNT | among("number no shift")),
    _form("cost_per_hour", w.PRICE | w.WAGE, "per pro", _TIME_UNITS, allows=_OF_A_WAGE),
    _form("cost_per_hour", _PAID, "h hr hour minute sec second std stunde time duration", allows=_OF_A_WAGE),
    _form("cost_per_hour", "hourly stundenlohn stundensatz", allows=_OF_A_WAGE),
    _form("cost_per_hour", "per", "hour", allows=frozenset()),
    _form("cost_per_distance", w.PRICE, w.LENGTH_UNITS, allows=FILLER | w.RUNNING),
    _form("cost_per_distance", w.PRICE, "distance dist variable var mileage", allows=FILLER | w.RUNNING),
    _form("fixed_cost", w.PRICE, w.FIXED, allows=FILLER | {"up", "out"}),
    _form("fixed_cost", w.PRICE - {"price"}, w.VEHICLE, allows=FILLER),
    _form("fixed_cost", "price", "per", w.VEHICLE, allows=FILLER | w.PRICE),
    _form("open", "no not without", _RETURN, allows=_OF_A_RETURN),
    _form("open", "open oneway way", "route routes tour trip oneway one ended", allows=_OF_A_RETURN),
    _form("returns", "round closed", "trip route routes tour loop", allows=_OF_A_RETURN),
    _form("returns", _RETURN | {"end", "ends"}, "to at", allows=_OF_A_RETURN),
    _form("returns", _RETURN, allows=_OF_A_RETURN - w.PLACE),
    *(_form(axis, names, allows=FILLER | _HOME | w.PLACE | w.OF_AN_AXIS) for axis, names in _AXES.items()),
    *(_form(f"end_{axis}", names, _END, allows=_OF_A_DEPOT | w.OF_AN_AXIS) for axis, names in _AXES.items()),
    _form("depot", w.PLACE | {"home"}, allows=_OF_A_DEPOT),
    _form("end_depot", w.PLACE | {"home"}, _END, allows=_OF_A_DEPOT),
    _form("shift_start", w.OPENS | {"departure"}, allows=_OF_A_SHIFT | {"depot", w.MINIMUM}),
    _form("shift_end", w.CLOSES | {"finish", "return"}, allows=_OF_A_SHIFT | {"depot"}),
    _form("max_duration", "length", w.SHIFT | {"day"}, allows=_OF_A_DAY),
    _form("max_distance", "range reichweite", allows=_OF_A_RANGE),
    _form("max_distance", w.LIMIT, w.LENGTH_UNITS | {"distance", "dist"}, allows=_OF_A_RANGE),
    _form("max_distance", w.LIMIT, "length", w.ROUTE, allows=_OF_A_RANGE),
    _form("max_duration", w.DURATION | among("arbeitszeit hours hrs minutes mins seconds stunden"), allows=_OF_A_DAY),
    _form("max_duration", _TIME_UNITS, w.LIMIT | w.SHIFT | w.ROUTE | {"available"}, allows=_OF_A_DAY),
    _form("max_duration", w.LIMIT, w.SHIFT, allows=_OF_A_DAY),
    _form("shift", "shift schicht window timewindow tw", allows=_OF_A_DAY | {"depot"}),
    _form("shift", "depot", "hours", allows=_OF_A_SHIFT),
    _form("id", w.VEHICLE, allows=FILLER | {"num"}),
    _form("capacity", "units", allows=FILLER | w.LIMIT),
    _form("capacity", w.LIMIT, "quantity qty amount demand", allows=FILLER),
    _form("count", w.COUNT | w.VEHICLES | {"amount", "units", "fleet"}, allows=_OF_A_COUNT | w.LIMIT),
    _form("count", "available", w.LIMIT | {"number", "no", "nr"}, allows=_OF_A_COUNT),
    _form("available", w.AVAILABLE | w.USABLE, allows=_OF_A_STATUS),
    _form("unavailable", w.UNUSABLE, allows=_OF_A_STATUS | {"down"}),
    _form("unavailable", "not out off", w.AVAILABLE | w.USABLE | {"order", "road", "duty"}, allows=_OF_A_STATUS),
    _form("type", w.TYPE, allows=FILLER | w.ID | among("name label index")),
    _form("id", w.ID | w.PLATE | among("name label index"), allows=FILLER),
    _form("capacity", w.CAPACITY, allows=_OF_A_CAPACITY | OF_ROOM, is_open=True),
    _form("capacity", _MEASURE, allows=_OF_A_CAPACITY),
)

# The usual names of the orders' columns. One after a > counts only where none before it is present.
_NAMES = """
id: id > custno customerno customerid custid customernumber stopid stopno nodeid > no nr number node orderid locationid
    index
name: name > stopname customername > stop > customer client kunde > location locationname label site place store shop
    nom > address
x: x xcoord xcoordinate coordx xpos posx xposition xkoordinate > easting east
y: y ycoord ycoordinate coordy ypos posy yposition ykoordinate > northing north
longitude: longitude lon lng long langengrad
latitude: latitude lat breitengrad
demand: demand demands bedarf demande demanda > quantity qty load amount menge orderquantity ordersize > weight volume
    units pallets parcels packages boxes crates size kg delivery q
ready: ready readytime earliest earliesttime earliestarrival earlieststart twstart twopen twearly twfrom twbegin
    windowstart windowopen windowfrom timewindowstart timewindowopen timewindowfrom timewindowbegin > open opens opening
    opentime openingtime openfrom from timefrom start starttime early notbefore von
due: due duedate duetime latest latesttime latestarrival lateststart deadline twend twclose twlate twto windowend
    windowclose windowto timewindowend timewindowclose timewindowto > close closes closing closetime closingtime
    openuntil to timeto until end endtime late notafter bis
window: window timewindow tw deliverywindow timeslot slot openinghours zeitfenster
service: service servicetime serviceduration servicezeit > duration stoptime stopduration dwell dwelltime unloadtime
    unloadingtime handlingtime visittime
depot: depot isdepot
type: type stoptype nodetype > kind > role
capacity: capacity vehiclecapacity
vehicles: vehicles numvehicles fleetsize
"""
_ROLES = {
    name: (role, rank)
    for role, ranks in re.findall(r"(\w+): (.*(?:\n .*)*)", _NAMES)
    for rank, names in enumerate(ranks.split(">"))
    for name in names.split()
}
_TRAILING_UNITS = _TIME_UNITS - w.TIME | among("kg km m t lb lbs deg pcs units")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_LOCATION = among("location loc site place node matrix address point standort")


@lru_cache(maxsize=8192)
def meaning_of(heading: str, of_vehicles: bool = False) -> Meaning:
    words, found = words_in(heading), []
    never_open = w.CONTRARY | ({"min", *w.OF_THE_VEHICLE, *w.PRICE} if of_vehicles else _ELSEWHERE)
    if not of_vehicles and not w.LATITUDE.isdisjoint(words) and not w.LONGITUDE.isdisjoint(words):
        return Meaning()  # both in one cell
    for form in VEHICLE_FORMS if of_vehicles else ORDER_FORMS:
        if all(group.intersection(words) for group in form.needs):
            left = [word for word in words if word not in form.allows and (not form.is_open or word in never_open)]
            found.append((form.role, tuple(left)))
    if roles := tuple(role for role, left in found if not left):
        return Meaning(roles, roles[0])
    telling = [each for each in found if each[0] not in ("id", "x", "y")]
    if of_vehicles:
        telling.sort(key=lambda each: len(each[1]))
    return Meaning((), *next(iter(telling or [each for each in found if each[0] == "id"]), (None, ())))


def fleet_role(heading: str) -> str | None:
    return next(iter(meaning_of(heading, True).roles), None)


@lru_cache(maxsize=4096)
def sense_of(heading: str) -> Sense:
    listed, (roles, role, _) = words_in(heading), meaning_of(heading)
    words, is_stamp = set(listed), {*listed} <= w.TIME | {"order", "date", "of", "utc"}
    is_stamp &= bool(words & {"order", "timestamp"} and words & (w.TIME | {"date"}))
    if is_stamp or (words & w.RECORD and not words & (w.LOAD | w.WINDOW)):
        return Sense(is_other=True, is_record=True)
    if w.CURRENCY in words or (listed[1:] and listed[0] in ("is", "has", "needs", "requires")):
        return Sense(is_other=True)
    if role in (*_AXES, "demand", "name", "id", "skip_penalty"):
        return Sense(role if roles or role != "id" or words & w.ID else None, bool(roles), is_other=True)
    # The last word says what a thing is: a service level is a level, and a parcel's unloading is unloading.
    head = set(listed[-1:]) | (words & w.MONEY) if words & (w.SERVICE | _OPENS | _CLOSES) else words
    is_timed = bool(words & _TIMED) or (role == "service" and "length" in words)
    is_other = bool(head & (w.OTHER | w.LOAD | w.NAME)) and not is_timed
    is_other |= bool(words & among("travel drive driving transit lead trip"))
    return Sense(None if role == "time" else role, bool(roles), role is not None and not is_other, is_other)


def role_of(heading: str) -> str | None:
    return ranked_role(heading)[0]


def ranked_role(heading: str) -> tuple[str | None, int]:
    """The role of one of the orders' usual names, and its rank among that role's names."""
    return _ROLES.get(bare_name(heading), (None, 0))


def misspelt_role(heading: str) -> str | None:
    close = difflib.get_close_matches(bare_name(heading), [name for name in _ROLES if len(name) > 4], 1, 0.85)
    return _ROLES[close[0]][0] if close else None


@lru_cache(maxsize=4096)
def bare_name(heading: str) -> str:
    """The heading without case, accents, punctuation, units, and what stands in brackets."""
    words = words_of(_BRACKETED.sub(" ", heading[:100]))
    if "".join(words) not in _ROLES and words[1:] and words[-1] in _TRAILING_UNITS:
        words = words[:-2] if words[-2] == "in" else words[:-1]
    return "".join(words)


def remark_in(heading: str) -> list[str]:
    """The words in brackets that are no unit."""
    inside = " ".join(_BRACKETED.findall(heading[:100]))
    return [word for word in words_in(f"in {inside}")[1:] if not w.is_unit(word) and word not in _OF_A_TIME]


def measures_goods(heading: str) -> bool:
    """`unit weight` does, where `weight class`, `parcel no` and `price per kg` do not."""
    listed = [word for word in words_in(heading) if word not in w.NEUTRAL]
    is_else = {*listed[-1:], *w.MONEY.intersection(listed)} & (w.OTHER - among("count total amount size unit"))
    return sense_of(heading).role == "demand" and not is_else


def names_a_location(heading: str) -> bool:
    """Several orders may share one."""
    words = set(words_in(heading))
    return bool(words & _LOCATION) and words <= _LOCATION | w.ID | w.NAME | w.NEUTRAL | {"index", "idx", "row"}
