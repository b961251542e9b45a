"""How reading time grows: each kind of input at a usual size and at ten times as many bytes, in CPU seconds."""

import json
import logging
import tempfile
import time
from pathlib import Path

import numpy as np
from sizes import sized

from routefold import read


def table(stops: int) -> str:
    rng = np.random.default_rng(0)
    rows = (
        f"Stop {stop},{rng.uniform(52, 52.2):.5f},{rng.uniform(4, 4.3):.5f},{stop % 5 + 1},"
        f"{stop % 4 + 1}:00-5:{stop % 60:02} PM,{stop % 9} min,ring twice"
        for stop in range(1, stops)
    )
    header = "Order Ref,geo_lat,geo_lon,Total weight,Delivery slot,Time on site,notes"
    return "\n".join([header, "Warehouse,52.1,4.1,,7 AM-9 PM,,", *rows])


def matrix(kind: str, stops: int) -> str:
    seconds = np.random.default_rng(0).integers(60, 2000, (stops, stops)).tolist()
    if kind == "JSON reply":
        return json.dumps({"code": "Ok", "durations": seconds})
    if kind == "square matrix":
        return "\n".join(",".join(map(str, row)) for row in seconds)
    pairs = (f"{i},{j},{value}" for i, row in enumerate(seconds) for j, value in enumerate(row))
    return "\n".join(["from,to,seconds", *pairs])


def seconds_to_read(folder: Path, kind: str, stops: int) -> float:
    (folder / "stops.csv").write_text(table(stops))
    options = {"speed": 30} if kind == "table" else {"matrix": folder / "matrix", "matrix_unit": "seconds"}
    if kind != "table":
        (folder / "matrix").write_text(matrix(kind, stops))
    start = time.process_time()
    read(folder / "stops.csv", capacity=50, **options)
    return time.process_time() - start


def seconds_with_a_fleet(folder: Path, orders: int, depots: int, vehicles: int) -> float:
    """Every vehicle is different, and the day has pickups, skills, wages and a limit on stops."""
    rng, skills = np.random.default_rng(0), ["", "lift", "cold", "cold|lift", "crane"]
    rows = (
        f"O{k},{52 + rng.random():.5f},{4 + rng.random():.5f},{k % 90},{k % 70 + 1},{skills[k % 5]},08:00-16:00,10"
        for k in range(orders)
    )
    (folder / "stops.csv").write_text("\n".join(["id,lat,lon,delivery_kg,pickup_kg,skills,window,service_min", *rows]))
    homes = rng.random((depots, 2)) + np.array([52, 4])
    fleet = [
        {"capacity_kg": 1000 + k, "start_lat": homes[k % depots, 0], "start_lon": homes[k % depots, 1]}
        | {"skills": skills[k // depots % 5], "cost_per_hour": 20 + k % 9, "max_stops": 30, "shift": "06:00-19:00"}
        for k in range(vehicles)
    ]
    start = time.process_time()
    read(folder / "stops.csv", fleet=fleet, speed=60)
    return time.process_time() - start


def main() -> None:
    logging.disable(logging.WARNING)
    sizes = {
        "table": (10_000, 100_000),
        "square matrix": (1000, 3162),
        "JSON reply": (1000, 3162),
        "pairs": (316, 1000),
    }
    with tempfile.TemporaryDirectory() as name:
        seconds_to_read(Path(name), "table", 10)  # loads the compiled code
        for kind, (usual, large) in sizes.items():
            usual, large = sized((usual, large), (10, 30))
            short, long = (seconds_to_read(Path(name), kind, stops) for stops in (usual, large))
            print(f"{kind}: {usual:,} stops {short:.2f} s, {large:,} stops {long:.2f} s, ratio {long / short:.1f}")
        orders, depots, vehicles = sized((10_000, 50, 500), (30, 2, 10))
        seconds = seconds_with_a_fleet(Path(name), orders, depots, vehicles)
        print(f"{orders:,} orders with {depots} depots and {vehicles} different vehicles: {seconds:.2f} s")


if __name__ == "__main__":
    main()
