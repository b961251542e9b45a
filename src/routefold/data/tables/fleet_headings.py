"""What the heading of a column in a table of vehicles means."""

import re
from functools import lru_cache

from routefold.data.cells.amounts import CURRENCIES, LENGTHS, UNITS, VOLUMES, WEIGHTS
from routefold.data.drafts.fleet_table import Measure
from routefold.data.tables.headings import TIME_UNITS, names_a_currency, words_of


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_VEHICLE = _set("vehicle veh van truck lorry car fahrzeug")
_VEHICLES = _set("vehicles vans trucks lorries cars fahrzeuge fleet")
_FILLER = _VEHICLE | _set("of the in per pro a each")
_LIMIT = _set("max maximum maximal limit")
_CAPACITY = _set("capacity capacities cap payload kapazitat kapazitaet nutzlast zuladung capacite capacidad capaciteit")
_WEIGHT = _set("weight wt wgt mass payload gewicht nutzlast zuladung poids peso")
_VOLUME = _set("volume vol volumen ladevolumen laderaum cube cubic")
COUNTED = _set("pallet parcel package box case carton crate cage tote paletten ldm")
_OF_ANY_LOAD = _set("load loading cargo carrying demand order total quantity qty count number num no unit item piece")
_OF_ANY_LOAD |= _set("pc pcs amount size delivery shipment")
_NO_LOAD = _set("fuel battery tank engine kwh seat seats seating kerb curb tare empty unladen gross gvw")
_MONEY = _set("cost costs price rate charge fee tariff kosten")
_RUNNING = _set("distance dist variable var unit mileage fuel running operating transport travel driving")
_FIXED = _set("fixed fix daily day use usage dispatch rental hire base route tour activation")
_PLACE = _set("depot warehouse hub base dc location loc site garage yard node origin lager standort")
_HOME = _set("start starting home assigned from source")
_END = _set("end ending return finish destination to")
_ID = _set("id ref code key index no nr number")
_NAME = _set("name label")
_PLATE = _set("plate registration reg license licence kennzeichen")
_TYPE = _set("type typ class category model kind")
_COUNT = _set("count num n quantity qty amount anzahl units")
_AXES = {"x": "x", "y": "y", "lat": "latitude", "latitude": "latitude"}
_AXES |= dict.fromkeys(("lon", "lng", "long", "longitude"), "longitude")
_OF_AN_AXIS = _set("coord coordinate pos position deg degrees")
_OPENS = _set("start starts begin beginn from earliest early ready open departure von")
_CLOSES = _set("end ends ende finish until to latest late due close return bis")
_SHIFT = _set("shift schicht work working duty time window tw available availability operating driver day depot")
_DURATION = _set("duration length dauer arbeitszeit")
_OF_A_ROUTE = _set("route tour trip daily day total")
_RANGE = _set("range reichweite")
_AVAILABLE = _set("is available availability active enabled status service today verfugbar")
_WAGE = _set("wage wages pay salary lohn")
_HOURLY = _set("hourly stundenlohn stundensatz stunde")
_OF_A_WAGE = _set(
    "driver crew staff labour labor time duration unit work working operating running variable shift route"
)
_STOPS = _set("stop stops orders jobs tasks visits customers clients shipments deliveries drops stopps")
_TIME_UNITS = frozenset(TIME_UNITS) | {"hour"}
_LENGTH_UNITS = frozenset(word for word, unit in UNITS.items() if unit in LENGTHS)
_KNOWN = frozenset[str]().union(
    *(_FILLER, _VEHICLES, _LIMIT, _CAPACITY, _WEIGHT, _VOLUME, _MONEY, _RUNNING, _FIXED, _PLACE, _HOME, _END, _ID),
    *(_NAME, _TYPE, _COUNT, _AXES, _OPENS, _CLOSES, _SHIFT, _DURATION, _OF_A_ROUTE, _RANGE, _AVAILABLE, UNITS),
    *(_TIME_UNITS, _OF_ANY_LOAD, COUNTED, _PLATE, _NO_LOAD, _STOPS, {"hourly"}),
)
_STEM = re.compile("|".join(sorted((word for word in _KNOWN if len(word) > 1), key=len, reverse=True)) + "|[xy]$")
ROUTE_LIMITS = ("max_duration", "max_distance", "max_stops")
TRIPS, SPEEDS = "several trips a vehicle", "speeds that differ by vehicle"
PICKUP_ROOM, SKILLS, WAGES = "limits on pickups apart from deliveries", "skills", "costs for time"
_UNKEPT = {
    r"\bpick ?up|backhaul|\bcollect": PICKUP_ROOM,
    r"trips|\btours\b|\broutes\b|reload|multi ?trip|\btrip (count|limit)": TRIPS,
    r"skill|refrig|reefer|cool|chill|frozen|temperature|\blift|liftgate|taillift|hazmat|\badr\b|equipment|capabilit"
    r"|feature|qualif|\btags?\b|allowed|restrict|\bzones?\b|territor": SKILLS,
    r"break|lunch|\brest\b|pause": "breaks",
    r"speed|\bkmh\b|\bkph\b|\bmph\b|\bkm h\b|velocity|geschwindigkeit|\bprofile\b": SPEEDS,
    r"overtime|wage|hourly|(cost|price|rate|pay).*\b(h|hr|hour|min|minute|time|duration)\b|\b(time|hour) cost": WAGES,
    r"(cost|price|rate|pay).*\b(stop|order|drop|delivery)\b": "costs for each stop",
    r"max.*(stops|orders|jobs|tasks|visits|customers|deliveries|drops)\b": "limits on some of a route's stops",
    r"(max|limit).*\bper (item|order|stop|parcel|piece|package)": "limits on a single order",
    r"\bdriv(e|ing) (time|hours|h|min|minutes|duration)\b|travel time": "limits on the driving time alone",
    r"\b(load|loading|setup|service) (time|duration|min|minutes)\b": "loading times at the depot",
}


@lru_cache(maxsize=4096)
def fleet_role(heading: str) -> str | None:
    """The role that the words point to. `start`, `number`, `shift` and `available` may be others, by their values."""
    every = frozenset(_words(heading))
    words = every - _FILLER - CURRENCIES
    if words in ({"stop", "capacity"}, {"stops", "capacity"}):
        return "max_stops"
    if _is_a_wage(heading, words):
        return "cost_per_hour"
    if (
        words & _LIMIT
        and words & _STOPS
        and words <= _LIMIT | _STOPS | _OF_A_ROUTE | _COUNT | {"number", "no", "shift"}
    ):
        return "max_stops"
    if every & _MONEY or names_a_currency(heading):
        return _cost_role(words - _MONEY, every)
    if not words or words & _NO_LOAD - {"battery"}:
        return "id" if every & _VEHICLE and not words else None
    return _place_role(words) or _limit_role(words) or _label_role(words, every) or _load_role(heading, words)


def unkept_rule(heading: str) -> str | None:
    """The rule that a column of this heading would state, if no plan of ours keeps it."""
    text = " ".join(_words(heading))
    return next((rule for pattern, rule in _UNKEPT.items() if re.search(pattern, text)), None)


def may_bind(heading: str) -> bool:
    """Whether a column of figures under this heading, which has no role, may still be a limit or a cost."""
    words = frozenset(_words(heading))
    is_money = bool(words & _MONEY) or names_a_currency(heading)
    is_limit = words & (_LIMIT | _CAPACITY) or (measure_of(heading).unit and fleet_role(heading) != "capacity")
    return is_money or (bool(is_limit) and not words & (_NO_LOAD | {"co", "emission", "emissions", "consumption"}))


def describes_the_vehicle(heading: str) -> bool:
    """Whether figures under this heading are known to bear on no plan."""
    return bool(frozenset(_words(heading)) & (_NO_LOAD | _PLATE | _set("odometer mileage co emission emissions vin")))


def states_a_limit(heading: str) -> bool:
    """`max_weight` does, where `weight` may be the vehicle's own."""
    return bool(frozenset(_words(heading)) & (_CAPACITY | _LIMIT | {"load", "cargo"}))


def label_rank(heading: str) -> int:
    """Of several columns that name the vehicles, the lowest is taken."""
    words = frozenset(_words(heading))
    return 2 if words & _PLATE else 1 if words & _ID else 0


def measure_of(heading: str) -> Measure:
    """The kind of load in a heading of vehicles or of orders."""
    words = _words(heading)
    unit = next((UNITS[word] for word in reversed(words) if UNITS.get(word) in WEIGHTS | VOLUMES), "")
    by_word = "volume" if _VOLUME.intersection(words) else "weight" if _WEIGHT.intersection(words) else ""
    dimension = "weight" if unit in WEIGHTS else "volume" if unit else by_word
    rest = set(words) - _FILLER - _LIMIT - _CAPACITY - _WEIGHT - _VOLUME - {w for w in words if UNITS.get(w) == unit}
    return Measure(dimension, unit, frozenset(map(_singular, rest - _OF_ANY_LOAD)) - _OF_ANY_LOAD)


def length_unit(heading: str) -> str:
    return next((UNITS[word] for word in reversed(_words(heading)) if word in _LENGTH_UNITS), "")


def duration_unit(heading: str) -> str:
    """Anywhere in the heading, as in `max_hours_per_day`."""
    return next((TIME_UNITS.get(word, "hours") for word in reversed(_words(heading)) if word in _TIME_UNITS), "")


def wage_unit(heading: str) -> str:
    """The time for which a cost is paid."""
    return "hours" if _HOURLY.intersection(_words(heading)) else duration_unit(heading)


def _is_a_wage(heading: str, words: frozenset[str]) -> bool:
    """A bare `wage` may be for a day, `min_cost` is the least, and `charge_time` is a battery's."""
    is_money = bool(words & (_MONEY | _WAGE | _HOURLY - {"stunde"})) or names_a_currency(heading)
    is_money |= words_of(heading) == ["per", "hour"]
    units = words & (_TIME_UNITS | _HOURLY)
    is_a_time = words & {"min", "mins", "minutes", "hours", "hrs", "charge"} and not words & _HOURLY
    if is_a_time and not re.search(r"per|pro|/", heading.lower()):
        return False
    is_timed = len(units) == 1 or (not units and bool(words & {"time", "duration"}))
    return is_money and is_timed and words - units <= _MONEY | _WAGE | _OF_A_WAGE


def _cost_role(words: frozenset[str], every: frozenset[str]) -> str | None:
    if words & (_LENGTH_UNITS | {"distance", "dist", "variable", "var", "mileage"}):
        return "cost_per_distance" if words <= _LENGTH_UNITS | _RUNNING else None
    return "fixed_cost" if words <= _FIXED and (words or every & _VEHICLE) else None


def _place_role(words: frozenset[str]) -> str | None:
    side, rest = "end_" if words & _END else "", words - _HOME - _END - _PLACE
    if len(axes := rest & _AXES.keys()) == 1 and rest - axes <= _OF_AN_AXIS:
        return side + _AXES[next(iter(axes))]
    return f"{side}depot" if words & (_PLACE | {"home"}) and rest <= _ID | _NAME else None


def _limit_role(words: frozenset[str]) -> str | None:
    of_time = words - _SHIFT - _TIME_UNITS - {"hh", "mm"}
    for role, ends in (("shift_start", _OPENS), ("shift_end", _CLOSES)):
        if of_time and of_time <= ends:
            return role
    is_length = words & (_LENGTH_UNITS | {"distance", "dist"}) or ("length" in words and not words & _SHIFT)
    if words & _RANGE or (is_length and words & _LIMIT and (words & _OF_A_ROUTE or "length" not in words)):
        others = _set("distance dist length battery driving travel")
        return "max_distance" if words <= _LIMIT | _RANGE | _LENGTH_UNITS | _OF_A_ROUTE | others else None
    if of_time <= _LIMIT | _DURATION | _OF_A_ROUTE and not is_length:
        if words & (_DURATION | _TIME_UNITS) or (words & _LIMIT and words & _SHIFT):
            return "max_duration"
        return "shift" if words & {"shift", "schicht", "window", "tw"} else None
    return None


def _label_role(words: frozenset[str], every: frozenset[str]) -> str | None:
    counted = _COUNT | _VEHICLES | _LIMIT | {"available", "size", "number", "no", "nr", "total"}
    is_plural = words & (_COUNT | _VEHICLES) or ("available" in words and words & _ID)
    if (
        is_plural
        and words <= counted
        and not (words == {"num"} and every & _VEHICLE)
        and words != _LIMIT & words | {"units"}
    ):
        return "count"
    if words <= _AVAILABLE and words - {"is", "today"}:
        return "available"
    if words & _TYPE and words <= _TYPE | _ID | _NAME:
        return "type"
    return "id" if words <= _ID | _NAME | _PLATE | {"num"} else None


def _load_role(heading: str, words: frozenset[str]) -> str | None:
    measure = measure_of(heading)
    is_plain = measure.goods <= COUNTED | {"space", "place", "position", "euro"}
    is_load = measure.dimension or measure.goods & COUNTED or words & {"load", "units", "items"}
    return "capacity" if not words & _NO_LOAD and (words & _CAPACITY or (is_plain and is_load)) else None


def _singular(word: str) -> str:
    return "box" if word == "boxes" else word.removesuffix("s") if len(word) > 3 else word


def _words(heading: str) -> list[str]:
    """With `m³` and `cubic feet` as one word, and `maxkm` as two."""
    text = re.sub(r"\b(cubic|cu) (ft|feet|foot)\b", "ft3", " ".join(words_of(heading)))
    text = re.sub(r"\b([cd]?m|ft) 3\b", r"\g<1>3", re.sub(r"\b(cubic|cu) (m|met(er|re)s?)\b", "m3", text))
    stems = {word: _STEM.findall(word) for word in text.split() if word not in _KNOWN}
    return [part for word in text.split() for part in (stems[word] if "".join(stems.get(word, "")) == word else [word])]
