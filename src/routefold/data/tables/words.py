"""The words of which headings are made, in tables of orders and of vehicles alike."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from routefold.data.cells.amounts import CENTS, CURRENCIES, LENGTHS, UNITS


def among(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME_UNITS = {
    "minutes": "min mins minute minutes minuten minutos",
    "seconds": "s sec secs second seconds sek sekunden",
    "hours": "h hr hrs hour hours std stunde stunden",
    "milliseconds": "ms millis milliseconds",
    "hhmm": "hhmm",
}
TIME_UNITS = {word: unit for unit, words in _TIME_UNITS.items() for word in words.split()}
LENGTH_UNITS = frozenset(word for word, unit in UNITS.items() if unit in LENGTHS)
LOAD_UNITS = frozenset(UNITS) - LENGTH_UNITS
# The three words that `words_in` writes in place of others.
CURRENCY, MINIMUM, APIECE = "currency", "minimum", "apiece"

OPENS = among("ready earliest early start starts starting begin begins open from von beginn")
CLOSES = among("due latest late end ends ending close closes to until till bis ende")
OPENS_TOO = among(
    "opens opening after lower ab anfang fruhestens fruehestens fruheste debut ouverture desde inicio apertura "
    "abertura dalle inizio van vanaf"
)
CLOSES_TOO = among(
    "closing before by deadline cutoff upper spatestens spaetestens spateste fin fermeture hasta cierre limite fim "
    "alle fine chiusura tot eind einde"
)
WINDOW = among(
    "window windows tw slot timeslot timewindow timeframe fenster zeitfenster lieferfenster offnungszeiten "
    "creneau fenetre horaire horaires plage ventana horario franja janela finestra fascia orario tijdvenster venster"
)
TIME = among("time times datetime timestamp hour clock zeit uhrzeit heure temps hora tiempo tempo ora tijd tid czas")
DURATION = among("duration dur dauer duree duracion durata duracao duur")
SERVICE = among(
    "service servicing svc serv srv unload unloading offload offloading dwell handling processing stay onsite entlade "
    "entladung ablade stand aufenthalts dechargement servicio descarga servizio scarico sosta servico atendimento"
)
AT_A_STOP = among("site stop customer client location door visit job task drop dropoff call appointment work")
# Words that leave the meaning of an order's heading as it is.
NEUTRAL = AT_A_STOP | among(
    "delivery deliver deliveries delivered arrive arrival arr receiving receive available availability requested "
    "required preferred promised allowed desired business store shop order date at on of the in per for than must "
    "be can is off spent needed est estimated expected avg average local utc iso hh mm ss hhmm bound range "
    "liefer lieferung anlieferung ankunft livraison de d du entrega consegna di levering aflever"
)
WEIGHT = among("weight wt wgt mass payload gewicht nutzlast zuladung poids peso")
VOLUME = among("volume vol volumen ladevolumen laderaum cube cubic")
PIECE = among("pallet parcel package box case carton crate cage tote unit item piece pc pkg")
PIECES = among("pallets parcels packages boxes cases cartons crates cages totes units items pieces pcs pkgs paletten")
COUNT = among("count cnt num n qty quantity anzahl")
LOAD = (WEIGHT | VOLUME | PIECES) | among(
    "demand demands dmd qty quantity load pallet kg kgs kilos lbs tons tonnes m3 cbm ft3 cm3 litres liters gallons ldm "
    "menge anzahl quantite colis cantidad carga demanda quantidade quantita colli aantal"
)
OF_ANY_LOAD = COUNT | among(
    "load loading cargo carrying demand order total number no nr unit units item items piece pieces pc pcs amount size "
    "delivery shipment"
)
CAPACITY = among("capacity capacities cap payload kapazitat kapazitaet nutzlast zuladung capacite capacidad capaciteit")
LIMIT = among("max maximum maximal limit")
LATITUDE = among("lat latitude latitud latitudine lattitude breite breitengrad breedtegraad")
LONGITUDE = among("lon lng long longitude longitud longitudine longtitude laenge langengrad laengengrad lengtegraad")
OF_AN_AXIS = among("coord coords coordinate coordinates pos position loc point geo gps utm km m map grid deg degrees")
ID = among("id ref reference code key no nr num number sku uid")
NAME = among("name names naam nombre nome navn recipient consignee company account destination klant cliente kunden")
TYPE = among("type types typ class classes category model kind")
VEHICLE = among("vehicle veh van truck lorry car fahrzeug")
VEHICLES = among("vehicles vans trucks lorries cars fahrzeuge")
PLATE = among("plate registration reg license licence kennzeichen")
PRICE = among("cost costs price rate charge fee tariff kosten") | {CURRENCY}
WAGE = among("wage wages pay salary lohn hourly stundenlohn stundensatz")
PLACE = among("depot warehouse hub base dc location loc site garage yard node origin lager standort")
SHIFT = among("shift schicht work working duty time operating")
ROUTE = among("route tour trip daily day total")
STOPS = among("stop stops orders jobs tasks visits customers clients shipments deliveries drops stopps")
RUNNING = among("distance dist variable var unit mileage fuel running operating transport travel driving")
FIXED = among(
    "fixed fix daily day use usage dispatch rental rent hire base route tour trip activation startup start setup set "
    "deployment callout call flat standing tag"
)
AVAILABLE = among("available availability active enabled status service verfugbar")
USABLE = among("state condition idle free ready operational roadworthy usable online zustand estado disponible")
UNUSABLE = among("unavailable inactive disabled busy maintenance repair workshop broken offline retired grounded")
NEEDS = among("need needs needed require requires required requirement requirements req must only")
# What a vehicle is or has, and bears on no plan.
OF_THE_VEHICLE = PLATE | among(
    "fuel battery tank engine kwh seat seats seating kerb curb tare empty unladen gross gvw odometer mileage co "
    "emission emissions vin gps tracker telematics camera dashcam radio bluetooth owned leased branded"
)
# What else tables hold in numbers.
MONEY = among("price cost revenue profit prize fee tax vat cod discount invoice tip sales spend margin balance amount")
OTHER = (ID | MONEY) | among(
    "priority prio rank rating score value charge total zip zipcode postcode postal plz pin phone tel telephone mobile "
    "fax floor level house street address apt unit building room zone area region district cluster group route tour "
    "sequence seq index row age year month week day weekday temperature temp height width length depth distance km "
    "miles altitude elevation z population status type category class flag version frequency percent pct count stock "
    "penalty vehicle truck driver capacity size unnamed colour color stairs apartment door nummer label segment tier "
    "grade customers employees income orders visits shelf dock gate bay lane"
)
# What people and programs note about an order. It may mention any time, and asks for none.
RECORD = among(
    "created creation updated modified placed ordered booked received submitted erstellt bestellt "
    "comment comments note notes remark remarks instructions description memo bemerkung kommentar"
)
# With one of these, no key can give a figure the role that the other words point to.
CONTRARY = {MINIMUM, APIECE} | among(
    "least guaranteed used utilization utilisation utilized occupied reserved loaded onboard worked elapsed tare days "
    "week weeks weekly month months monthly annual yearly percent percentage pct ratio k thousand thousands 100 1000 "
    "rad radians million lakh factor wait waiting overtime empty extra"
)

_KNOWN = frozenset[str]().union(
    *(TIME_UNITS, UNITS, OPENS, CLOSES, OPENS_TOO, CLOSES_TOO, WINDOW, TIME, DURATION, SERVICE, NEUTRAL, LOAD, PIECE),
    *(OF_ANY_LOAD, CAPACITY, LIMIT, LATITUDE, LONGITUDE, OF_AN_AXIS, NAME, TYPE, VEHICLE, VEHICLES, PRICE, WAGE, PLACE),
    *(SHIFT, ROUTE, STOPS, RUNNING, FIXED, AVAILABLE, USABLE, UNUSABLE, OF_THE_VEHICLE, OTHER, RECORD, NEEDS, CONTRARY),
    among(
        "home return departure finish fleet arbeitszeit reichweite round skip assigned source pro x y today oneway "
        "without"
    ),
)
# Codes of currencies that are also words or abbreviations. Only their place in a heading makes them money.
_AMBIGUOUS = among(
    "all amd bam bob che cop crc cup dop ern etb gel kgs lsl mad mop pen php scr shp sos stn svc tmt top try ves wst "
    "c p ct cts cent"
)
_UNIT_CELLS = {*TIME_UNITS, *UNITS, *PIECES, *among("hh mm ss time clock deg degree degrees decimal wgs")}
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SLASH = re.compile(rf"/\s*(?=({'|'.join(sorted({*TIME_UNITS, *LENGTH_UNITS, *PIECE, 'day'}))})\b)", re.IGNORECASE)
_REWRITES = {
    r"\b(cubic|cu) (ft|feet|foot)\b": "ft3",
    r"\b(cubic|cu) (m|met(er|re)s?)\b": "m3",
    r"\b([cd]?m|ft) 3\b": r"\g<1>3",
    r"\bnot? (before|earlier)\b": "at after",
    r"\bnot? (after|later)\b": "at before",
    rf"\b(per|pro|je) ({'|'.join(sorted(PIECE))}|sku|stuck)s?\b(?! (of )?(dist|time|duration|length))": APIECE,
}


def words_of(text: str) -> list[str]:
    """As they are written, without case and accents. `readyTime` has two."""
    plain = unicodedata.normalize("NFKD", _HUMP.sub(" ", text[:100])).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|[0-9]+", plain.lower())


@lru_cache(maxsize=4096)
def words_in(heading: str) -> tuple[str, ...]:
    """As they are meant: compounds are taken apart, `m³` is one word, and `min` is minutes only as a unit."""
    text = " ".join(part for word in words_of(_SLASH.sub(" per ", heading[:100])) for part in _parts(word) or [word])
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    words = text.split()
    if "min" in words:
        is_unit = re.search(r". min$|\b(per|in|max) min\b|\bmin (per|at|on|from|after|since)\b", text)
        if not is_unit or sum(word in TIME_UNITS for word in words) > 1:
            words[words.index("min")] = MINIMUM
    money = currencies_in(heading)
    return (*(word for word in words if word not in money), *[CURRENCY] * bool(money))


def _parts(word: str) -> tuple[str, ...]:
    """A compound of known words, such as `costperkm` or `Entladezeit`, as those words."""
    if word.endswith(("nummer", "number")) and word[:-6] and not _cut(word):
        return word[:-6], word[-6:]
    return parts if word not in CURRENCIES and max(map(len, parts := _cut(word)), default=0) > 2 else ()


@lru_cache(maxsize=4096)
def _cut(word: str) -> tuple[str, ...]:
    if word in _KNOWN and (len(word) > 1 or word in "xy"):
        return (word,)
    cuts = ((word[:at], *_cut(word[at:])) for at in range(len(word) - 1, 1, -1) if word[:at] in _KNOWN)
    return min((parts for parts in cuts if parts[1:]), key=len, default=())


def changes_the_meaning(heading: str, left_over: Iterable[str]) -> list[str]:
    """Those of the words with which a figure is something else, or is on another scale."""
    rates = {word for before, word in pairwise(words_in(heading)) if before == "per"} - {"day"}
    return [word for word in left_over if word in CONTRARY | rates | {"min"}]


def currencies_in(text: str) -> list[str]:
    """The signs, codes and names of money, cents included. A Euro pallet is none."""
    words = words_of(text.replace("/", " per "))
    found = [letter for letter in text[:100] if unicodedata.category(letter) == "Sc"]
    for at, word in enumerate(words if not any(word.startswith("pal") for word in words) else ()):
        is_last = at == len(words) - 1 and not PRICE.isdisjoint(words)
        is_a_rate = words[at + 1 : at + 2] == ["per"] and not LENGTH_UNITS.isdisjoint(words[at + 2 :])
        if word in CURRENCIES | CENTS and (word not in _AMBIGUOUS or is_last or is_a_rate):
            found.append(word)
    return found


def time_unit(heading: str) -> str | None:
    """The unit at the end of a heading, or spelt out at its start as in `Minutes on site`."""
    words = words_of(heading)
    at_ends = [*words[1:][-1:], *(word for word in words[:1] if len(word) > 3)]
    return next((TIME_UNITS[word] for word in at_ends if word in TIME_UNITS and word not in TIME), None)


def duration_unit(heading: str) -> str:
    """Anywhere in the heading, as in `max_hours_per_day` and `hourly rate`."""
    units = TIME_UNITS | dict.fromkeys(("hourly", "stundenlohn", "stundensatz"), "hours")
    return next((units[word] for word in reversed(words_in(heading)) if word in units), "")


def length_unit(heading: str) -> str:
    return next((UNITS[word] for word in reversed(words_in(heading)) if word in LENGTH_UNITS), "")


def is_unit(cell: str) -> bool:
    """Whether a cell holds nothing but a unit, such as `kg`, `[min]` or `hh:mm`."""
    words = words_of(re.sub(r"(?i)(?<=m)[23]\b|(?<=wgs) ?84", "", cell.replace("°", " deg ").replace("³", "")))
    money = currencies_in(cell)
    return bool(words or money) and all(word in _UNIT_CELLS or word in money or word == "per" for word in words)
