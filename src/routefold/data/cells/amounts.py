"""Cells that hold a number with its unit or currency, and the units of loads and lengths."""

import re
import unicodedata

from iso4217 import Currency

# In kilograms, cubic metres and kilometres. A ton is a metric one.
WEIGHTS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237}
VOLUMES = {"m3": 1.0, "l": 0.001, "cm3": 1e-6, "ft3": 0.3048**3}
LENGTHS = {"m": 0.001, "km": 1.0, "miles": 1.609344}
_SPELLINGS = {
    "kg": "kg kgs kilo kilos kilogram kilograms",
    "g": "g gram grams",
    "t": "t ton tons tonne tonnes tonnen",
    "lb": "lb lbs pounds",
    "m3": "m3 cbm",
    "l": "l ltr litre litres liter liters dm3",
    "cm3": "cm3 ml",
    "ft3": "ft3 cuft cft",
    "m": "m meter meters metre metres",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "miles": "mi mile miles",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# ISO 4217's codes, but for those of metals and tests, which have no minor unit, and what people write in their place.
CURRENCIES = frozenset(each.code.lower() for each in Currency if each.exponent is not None)
CURRENCIES |= frozenset("euro euros dollar dollars yen rmb rs kr".split())
CENTS = frozenset("¢ c ct cts cent cents eurocent eurocents p pence pennies paise centavos centimes rappen".split())
_NUMBER = r"[+-]?\d(?:[\d.,' \xa0]{0,30}\d)?"
_WITH_UNIT = re.compile(rf"({_NUMBER})\s?([^\W\d]{{1,12}}[3³]?)")
_WITH_CURRENCY = re.compile(rf"([^\d\s+.,-]{{0,7}})\s?({_NUMBER})\s?([^\d\s.,]{{0,7}})")


def split_unit(cell: str) -> tuple[str, str]:
    """`1.2 t` as its number and its unit. Any other cell as it is, with no unit."""
    found = _WITH_UNIT.fullmatch(cell)
    unit = found and UNITS.get(found[2].lower().replace("³", "3"))
    return (found[1], unit) if found and unit else (cell, "")


def split_currency(cell: str) -> tuple[str, str]:
    """`€ 45` or `45 EUR` as its number and its currency. Any other cell as it is, with none."""
    found = _WITH_CURRENCY.fullmatch(cell)
    mark = (found[1] + found[3]).lower() if found else ""
    is_currency = mark in CURRENCIES or mark in CENTS or (len(mark) == 1 and unicodedata.category(mark) == "Sc")
    return (found[2], mark) if found and is_currency else (cell, "")


def converted(value: float, unit: str, to: str) -> float:
    """Between two units of one dimension. Twelve digits keep 1.1 t at 1100 kg."""
    scale = WEIGHTS | VOLUMES | LENGTHS
    return value if unit == to else float(f"{value * scale[unit] / scale[to]:.12g}")
