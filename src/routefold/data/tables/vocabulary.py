"""What the words of an unfamiliar heading say about its column. The values have their say in `roles`."""

import re
from functools import lru_cache
from typing import NamedTuple

from routefold.data.tables.headings import TIME_UNITS, names_a_currency, words_of


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_OPENS = _set(
    "ready earliest early start starts starting begin begins open opens opening from after lower von ab beginn "
    "anfang fruhestens fruehestens fruheste debut ouverture desde inicio apertura abertura dalle inizio van vanaf"
)
_CLOSES = _set(
    "due latest late end ends ending close closes closing to until till before by deadline cutoff upper bis ende "
    "spatestens spaetestens spateste fin fermeture hasta cierre limite fim alle fine chiusura tot eind einde"
)
_NEGATED = {"before": "after", "after": "before", "earlier": "after", "later": "before"}
_WINDOW = _set(
    "window windows tw slot timeslot timewindow timeframe hours fenster zeitfenster lieferfenster offnungszeiten "
    "creneau fenetre horaire horaires plage ventana horario franja janela finestra fascia orario tijdvenster venster"
)
_TIME = _set("time times datetime timestamp hour clock zeit uhrzeit heure temps hora tiempo tempo ora tijd tid czas")
_DURATION = _set("duration dur dauer duree duracion durata duracao duur")
_SERVICE = _set(
    "service servicing svc serv srv unload unloading offload offloading dwell handling processing stay onsite "
    "entlade entladung ablade stand aufenthalts dechargement servicio descarga servizio scarico sosta servico "
    "atendimento"
)
_AT_A_STOP = _set("site stop customer client location door visit job task drop dropoff call appointment work")
# Words that leave the meaning of the others as it is.
_NEUTRAL = _set(
    "delivery deliver deliveries delivered arrive arrival arr receiving receive available availability requested "
    "required preferred promised allowed desired business store shop order date at on of the in per for than must "
    "be can is off spent needed est estimated expected avg average local utc iso hh mm ss hhmm bound range "
    "liefer lieferung anlieferung ankunft livraison de d du entrega consegna di levering aflever"
)
_VOLUME = _set("volume volumen vol cbm cube cubic litres liters gallons ldm")
_LOAD = _VOLUME | _set(
    "demand demands dmd weight wt wgt mass payload qty quantity load pallet pallets parcels packages pkgs boxes "
    "cases cartons crates pieces pcs units items kg kgs kilos lbs tons tonnes gewicht "
    "menge anzahl paletten poids quantite colis peso cantidad carga demanda quantidade quantita colli aantal"
)
_COUNT = _set("count cnt num total qty quantity n")
_OF_A_LOAD = _COUNT | _set("gross net number no nr shipment cargo package parcel size amount m ordered")
_LATITUDE = _set("lat latitude latitud latitudine lattitude breite breitengrad breedtegraad")
_LONGITUDE = _set("lon lng long longitude longitud longitudine longtitude laenge langengrad laengengrad lengtegraad")
_OF_A_PLACE = _set("coord coords coordinate coordinates pos position loc point geo gps utm km m map grid")
_ELSEWHERE = _set("depot warehouse hub origin source from start pickup restaurant vehicle driver")
_ID = _set("id ref reference code key no nr num number sku uid")
_NAME = _set("name names naam nombre nome navn recipient consignee company account destination klant cliente kunden")
# What else tables of orders hold in numbers.
_MONEY = _set("price cost revenue profit prize fee tax vat cod discount invoice tip sales spend margin balance amount")
_OTHER = (
    _ID
    | _MONEY
    | _set(
        "priority prio rank rating score value charge total zip zipcode postcode postal plz "
        "pin phone tel telephone mobile fax floor level house street "
        "address apt unit building room zone area region district cluster group route tour sequence seq index row "
        "age year month week day weekday temperature temp height width length depth distance km miles altitude "
        "elevation z population status type category class flag version frequency percent pct count stock penalty "
        "vehicle truck driver capacity size unnamed colour color stairs"
        " apartment door nummer label segment tier grade customers employees income orders visits"
        " shelf dock gate bay lane"
    )
)
# What people and programs note about an order. It may mention any time, and asks for none.
_RECORD = _set(
    "created creation updated modified placed ordered booked received submitted erstellt bestellt "
    "comment comments note notes remark remarks instructions description memo bemerkung kommentar"
)
_LOCATION = _set("location loc site place node matrix address point standort")
_NOT_AT_THE_STOP = _set("travel drive driving transit lead trip")
_STEMS = _OPENS | _CLOSES | _WINDOW | _TIME | _DURATION | _SERVICE | _AT_A_STOP | _NEUTRAL | _LOAD | _NAME | _ID
_STEMS |= _LATITUDE | _LONGITUDE


class Sense(NamedTuple):
    role: str | None = None  # that the words point to
    is_clear: bool = False  # no word speaks of anything else
    is_about_time: bool = False
    is_other: bool = False  # known to be no time: a price, a postcode
    is_record: bool = False  # a remark, or the time at which something happened


@lru_cache(maxsize=4096)
def sense_of(heading: str) -> Sense:
    listed = _listed(heading)
    for at, word in enumerate(listed[1:]):
        if listed[at] in ("no", "not") and word in _NEGATED:
            listed[at : at + 2] = "at", _NEGATED[word]
    if len(listed) > 1 and listed[0] in ("is", "has", "needs", "requires"):
        return Sense(is_other=True)
    if _is_record(set(listed)):
        return Sense(is_other=True, is_record=True)
    if names_a_currency(heading):
        return Sense(is_other=True)
    if set(listed) & (_SERVICE | _AT_A_STOP):
        listed = ["duration" if word == "length" else word for word in listed]
    words = frozenset(listed)
    rest = words - _NEUTRAL - _AT_A_STOP
    if place := _place(words, rest):
        return Sense(place, not words & _ELSEWHERE, is_other=True)
    timed = _TIME | _WINDOW | _DURATION | {unit for unit in TIME_UNITS if len(unit) > 1}
    # The last word says what a thing is: a service level is a level, and a parcel's unloading is unloading.
    head = set(listed[-1:]) | (words & _MONEY) if words & (_SERVICE | _OPENS | _CLOSES) else words
    is_other = bool(head & (_OTHER | _LOAD | _NAME) and not words & timed) or bool(words & _NOT_AT_THE_STOP)
    is_about_time = bool(words & (timed | _SERVICE | _OPENS | _CLOSES)) and not is_other
    rest -= _TIME | set(TIME_UNITS)
    opens, closes = words & _OPENS, words & _CLOSES
    if not opens and not closes and words & (_WINDOW | _TIME | {"arrival"}) - {"hours"}:
        closes = words & {"max"}
        opens = words & {"min"} if not closes and (words & _WINDOW or listed[0] == "min") else frozenset()
    if opens and words & {"hours", "times"} and not closes and words & {"opening", "open"}:
        return Sense("window", rest <= _WINDOW | opens, True)
    if (closes and opens <= {"open", "opening"}) or (opens and not closes):
        # The end of a service is no deadline for its start, but the end of a service window is.
        allowed = _WINDOW | opens | closes | ({"service"} if opens or words & _WINDOW else set())
        return Sense("due" if closes else "ready", rest <= allowed, is_about_time, is_other)
    if words & _WINDOW - {"hours"} or (opens and closes):
        return Sense("window", rest <= _WINDOW | opens | closes | {"service"}, is_about_time, is_other)
    if words & (_SERVICE | _DURATION) or (words & timed and words & _AT_A_STOP):
        return Sense("service", rest <= _SERVICE | _DURATION | {"m"}, is_about_time, is_other)
    if words & timed:
        return Sense(None, not rest, is_about_time, is_other)
    if words & _LOAD:
        return Sense("demand", rest <= _LOAD | _OF_A_LOAD, is_other=True)
    if words & (_NAME | _ID) or words == {"order"}:
        role = "name" if words & _NAME else "id"
        return Sense(role, rest <= _NAME | _ID | {"shipment", "tracking", "place", "point"}, is_other=True)
    return Sense(is_other=is_other)


def measures_goods(heading: str) -> bool:
    """`unit weight` does, where `weight class`, `parcel no` and `price per kg` do not."""
    listed = [word for word in _listed(heading) if word not in _NEUTRAL]
    is_else = {*listed[-1:], *_MONEY.intersection(listed)} & (_OTHER - {"count", "total", "amount", "size"})
    return sense_of(heading).role == "demand" and not is_else


def measures_volume(heading: str) -> bool:
    return measures_goods(heading) and bool(_stems(heading) & _VOLUME)


def names_a_location(heading: str) -> bool:
    """Several orders may share one."""
    words = _stems(heading)
    return bool(words & _LOCATION) and words <= _LOCATION | _ID | _NAME | _NEUTRAL | _AT_A_STOP | {
        "index",
        "idx",
        "row",
    }


def may_name_a_place(heading: str) -> bool:
    """With plain numbers, `from_store` and `end location` are likelier ids than times."""
    words = _stems(heading)
    return bool(words & (_AT_A_STOP | {"store", "shop", "order", "date"})) and not words & (_TIME | _WINDOW)


def min_means_least(heading: str) -> bool:
    """Of the opening of a window: `tw_min` is its minimum, and `ready_min` is in minutes."""
    words = _stems(heading)
    return "min" in words and not words & (_OPENS | _CLOSES) and "(" not in heading


def names_a_duration(heading: str) -> bool:
    return bool(_stems(heading) & (_SERVICE | _DURATION | set(TIME_UNITS) - {"hhmm"}))


def _place(words: frozenset[str], rest: frozenset[str]) -> str | None:
    if bool(words & _LATITUDE) != bool(words & _LONGITUDE):
        return "latitude" if words & _LATITUDE else "longitude"
    axis = rest - _OF_A_PLACE
    return next(iter(axis)) if axis in ({"x"}, {"y"}) else None


def _is_record(words: set[str]) -> bool:
    of_the_order = (
        words & {"order", "timestamp"}
        and words & (_TIME | {"date"})
        and words <= _TIME | {"order", "date", "of", "utc"}
    )
    return bool(of_the_order or (words & _RECORD and not words & (_LOAD | _WINDOW)))


def _stems(heading: str) -> set[str]:
    return set(_listed(heading))


def _listed(heading: str) -> list[str]:
    """The heading's words, with compounds taken apart, `m3` as a volume, and `item count` as items."""
    words = re.sub(r"\b(c?m|ft) 3\b", "cbm", " ".join(words_of(heading))).split()
    if _COUNT.intersection(words):
        words = [next((word + end for end in ("s", "es") if word + end in _LOAD), word) for word in words]
    return [part for word in words for part in _parts(word)]


def _parts(word: str) -> tuple[str, ...]:
    """A compound of two known words, such as `deliverystart` or `Entladezeit`, as those two."""
    if word not in _STEMS and word not in _OTHER:
        if word.endswith(("nummer", "number")) and word[:-6] not in _STEMS:
            return word[:-6], word[-6:]
        for cut in range(2, len(word) - 1):
            if word[:cut] in _STEMS and word[cut:] in _STEMS and max(cut, len(word) - cut) > 3:
                return word[:cut], word[cut:]
    return (word,)
