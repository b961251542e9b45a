"""The files of `tests/cases/tables`, as they are and as other people would have written them."""

import csv
import io
import random
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
import yaml

from routefold import InputError, read
from tests.instances import optimum

FOLDER = Path(__file__).parents[1] / "cases" / "tables"


class Case(NamedTuple):
    name: str
    keys: dict
    asks_for: str
    cost: float

    def options(self, without=None):
        options = {"capacity": 10} if self.name.endswith(".csv") and self.name != "no_demand.csv" else {}
        for key, value in self.keys.items():
            if without and f"{key}=".startswith(without):
                continue
            if key.startswith("columns."):
                options.setdefault("columns", {})[key.removeprefix("columns.")] = value
            else:
                options[key] = yaml.safe_load(value)
        return options


def listed():
    for line in (FOLDER / "README.md").read_text().splitlines():
        cells = [cell.strip(" `") for cell in line.split("|")[1:-1]]
        if cells and "." in cells[0]:
            yield Case(cells[0], dict(key.split("=") for key in cells[2].split()), cells[3], float(cells[4]))


CASES = list(listed())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def test_all_are_listed():
    assert len(CASES) == 30


@each_case
def test_optimum(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    assert optimum(read(case.name, **case.options())) == pytest.approx(case.cost, abs=5e-5)


@pytest.mark.parametrize("case", [case for case in CASES if case.asks_for], ids=lambda case: case.name)
@pytest.mark.parametrize("with_speed", [True, False])
def test_a_missing_key_is_asked_for(case, with_speed, monkeypatch, caplog):
    monkeypatch.chdir(FOLDER)
    options = case.options(without=case.asks_for)
    if not with_speed:
        options.pop("speed", None)
    try:
        read(case.name, **options)
    except InputError as error:
        assert case.asks_for in str(error)
    else:
        assert case.asks_for in caplog.text


# The last of each is one that no list holds.
HEADINGS = {
    "name": ["Customer", "STOP", "Order No.", "recipient_name", "Kundenname", "vevő"],
    "x": ["X_COORD", "pos x", "locationX"],
    "y": ["Y_COORD", "pos y", "locationY"],
    "lat": ["Latitude", "geo_lat", "dropoffLatitude", "szélesség"],
    "lon": ["LNG", "geo_lon", "Delivery Longitude", "hosszúság"],
    "demand": ["Qty", "Total weight (kg)", "numPallets", "Gewicht", "数量"],
    "ready": ["tw_min", "Not before", "deliverFrom", "Anlieferung ab", "Earliest delivery time", "a", "alkaen"],
    "due": ["tw_max", "No later than", "deliverBy", "Anlieferung bis", "Latest delivery time", "b", "asti"],
    "window": ["Delivery slot", "Receiving hours", "créneau", "когда"],
    "service": ["Unloading duration", "svc_time", "timeAtStop", "Entladezeit", "Visit length", "st", "purku"],
}
ROLE_OF = {
    **{role: role for role in HEADINGS},
    **dict.fromkeys(["delivery_start", "Arrive after", "fra"], "ready"),
    **dict.fromkeys(["delivery_end", "Arrive before", "til"], "due"),
    **dict.fromkeys(["Time on site (min)", "lossetid"], "service"),
    **dict.fromkeys(["order_wt", "kolli"], "demand"),
    "Order Ref": "name",
}
KEY_OF = {"lat": "latitude", "lon": "longitude"}


def rewritten_table(case, rng, folder):
    """With other headings, order and separators. Returns the heading of each role."""
    header, *rows = csv.reader((FOLDER / case.name).read_text().splitlines())
    names = [rng.choice(HEADINGS[ROLE_OF[old]]) if rng.random() < 0.6 else old for old in header]
    if "json" not in case.keys.get("matrix", ""):  # which has no labels
        rng.shuffle(rows)
    order, separator, text = rng.sample(range(len(header)), len(header)), rng.choice(",;\t|"), io.StringIO()
    rows = [[cell.replace(".", ",") if separator == ";" else cell for cell in row] for row in rows]
    csv.writer(text, delimiter=separator).writerows([row[at] for at in order] for row in [names, *rows])
    (folder / case.name).write_text(text.getvalue(), encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return {KEY_OF.get(ROLE_OF[old], ROLE_OF[old]): new for old, new in zip(header, names)}


def rewritten_matrix(name, rng, folder):
    if name.endswith(".json"):
        return shutil.copy(FOLDER / name, folder)
    header, *rows = csv.reader((FOLDER / name).read_text().splitlines())
    rng.shuffle(rows)
    if len(header) == 3:
        header = rng.choice([["Origin", "Destination", "Travel time (min)"], ["from_id", "to_id", "duration_minutes"]])
    order = rng.sample(range(3), 3) if len(header) == 3 else [0, *rng.sample(range(1, 7), 6)]
    separator = rng.choice(",;\t|")
    (folder / name).write_text("\n".join(separator.join(row[at] for at in order) for row in [header, *rows]))


def rewritten_text(case, rng, folder):
    lines = (FOLDER / case.name).read_text().splitlines()
    if case.name.endswith(".vrp"):
        start = lines.index("NODE_COORD_SECTION")
        lines[:start], lines[start + 1 : start + 7] = rng.sample(lines[:start], start), lines[start + 6 : start : -1]
    text = rng.choice(["\n", "\r\n", " \n\n"]).join(lines).replace(" : ", rng.choice([":", ": ", " : "]))
    (folder / case.name).write_text(rng.choice([str.lower, str])(text.replace(" ", rng.choice(["\t", "  ", " "]))))


@each_case
def test_other_spellings_give_the_same_optimum_or_ask_for_the_columns(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in range(10):
        rng, options = random.Random(f"{case.name} {seed}"), case.options(without="columns.")
        for key in {"matrix", "distances"} & set(options):
            rewritten_matrix(options[key], random.Random(seed), tmp_path)
        columns = (rewritten_table if case.name.endswith(".csv") else rewritten_text)(case, rng, tmp_path)
        try:
            instance = read(case.name, **options)
        except InputError as error:
            assert "columns." in str(error), f"{seed} {columns}"
            instance = read(case.name, **options, columns=columns)
        assert optimum(instance) == pytest.approx(case.cost, abs=5e-5), f"{seed} {columns}"
