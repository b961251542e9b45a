"""The rules of routing that a heading speaks of. A column that states one and has no role is never passed over."""

import re

from routefold.data.tables.headings import bare_name
from routefold.data.tables.words import words_in, words_of

TRIPS, SPEEDS, WAGES = "several trips a vehicle", "speeds that differ by vehicle", "costs for time"
PICKUP_ROOM, ONE_ORDER = "limits on pickups apart from deliveries", "limits on a single order"
OPTIONAL, MANDATORY, DEPOTS = "optional stops", "stops that need no visit", "several depots"
LIMITS, LOADS = "limits on a route's length or duration", "several kinds of load"
PICKUPS, PAIRS, SKILLS = "pickups", "paired pickups and deliveries", "skills"
_OF_ORDERS = {
    r"pickup|backhaul|collect(ion)?(qty|quantity|amount|demand)": PICKUPS,
    r"^(vehicle|truck)(type|class)|^allowedvehicle|skills?$"
    r"|(max|min)[a-z]*(vehicle|truck)(size|weight|length|height|capacity)": SKILLS,
    r"^(ready|due|open|close|start|end|(time)?window|tw|earliest|latest)[a-z]*2": "several windows a stop",
    r"^(from|to|until|(time)?slot)2$|window[a-z]*2|^second(time)?window": "several windows a stop",
    r"^demand2$": LOADS,
    r"^max(imum)?(duration|distance|length|stops|hours|km|mile)|^(duration|distance)limit"
    r"|(max|limit).*(shift|work|driv|route|tour|trip)|(shift|work|driv|route|tour|trip).*(max|limit)"
    r"|shift(length|duration|hours|h$|min|start|end)": LIMITS,
    r"^release(time|date)": "release times",
    r"^precede|^predecessor|^mustfollow|^same(vehicle|route|truck)": "rules between stops",
    r"^(is)?optional(stop|visit|order|customer|delivery|flag)?$|^(can|may|allow)(be)?(skip|drop)|^(is)?(skipp|dropp)able"
    r"|(skip|drop|unserved|unassigned|missed).*penalty|penalty.*(skip|drop|unserved)": OPTIONAL,
    r"^(is)?(mandatory|required|must(serve|visit|deliver))(stop|visit)?$": MANDATORY,
    r"^(home|start|end|assigned|origin|source|from|serving)?(depot|warehouse|hub|dc|lager|distributioncent(er|re))"
    r"(id|no|nr|number|name|code|ref|index|lat|latitude|lon|lng|longitude|x|y)?$": DEPOTS,
}
_OF_VEHICLES = {
    r"\bpick ?up|backhaul|\bcollect": PICKUP_ROOM,
    r"trips|\btours\b|\broutes\b|reload|multi ?trip|\btrip (count|limit)": TRIPS,
    r"skill|refrig|reefer|cool|chill|frozen|temperature|\blift|liftgate|taillift|hazmat|\badr\b|equipment|capabilit"
    r"|feature|qualif|\btags?\b|allowed|restrict|\bzones?\b|territor": SKILLS,
    r"\bminimum .*(stops|orders|jobs|deliveries|distance|km|miles|fill)": "lower limits",
    r"break|lunch|\brest\b|pause": "breaks",
    r"speed|\bkmh\b|\bkph\b|\bmph\b|\bkm (per )?h\b|velocity|geschwindigkeit|\bprofile\b": SPEEDS,
    r"overtime|wage|hourly|(cost|price|rate|pay).*\b(h|hr|hour|min|minute|time|duration)\b|\b(time|hour) cost": WAGES,
    r"(cost|price|rate|pay).*\b(stop|order|drop|delivery)\b": "costs for each stop",
    r"max.*(stops|orders|jobs|tasks|visits|customers|deliveries|drops)\b": "limits on some of a route's stops",
    r"(max|limit|capacity).*\b(apiece|per (order|stop))": ONE_ORDER,
    r"\bdriv(e|ing) (time|hours|h|min|minutes|duration)\b|travel time": "limits on the driving time alone",
    r"\b(load|loading|setup|service) (time|duration|min|minutes)\b": "loading times at the depot",
}


def order_rule(heading: str) -> str | None:
    return _first(_OF_ORDERS, bare_name(heading), "".join(words_of(heading)))


def vehicle_rule(heading: str) -> str | None:
    return _first(_OF_VEHICLES, " ".join(words_in(heading)))


def _first(rules: dict[str, str], *texts: str) -> str | None:
    return next((rule for pattern, rule in rules.items() for text in texts if re.search(pattern, text)), None)
