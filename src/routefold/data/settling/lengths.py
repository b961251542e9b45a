"""The lengths that a fleet's costs and ranges go by. They are the instance's `cost`."""

from routefold.data.cells.amounts import LENGTHS, converted
from routefold.data.drafts.draft import Draft
from routefold.data.drafts.fleet_table import Figure
from routefold.errors import InputError

_ROLES = ("distance_cost", "max_distance")


def settle_lengths(draft: Draft) -> None:
    """Makes the cost a length where one is known, and brings the vehicles' figures to its unit."""
    holders = [draft.limits, *(row.figures for row in (draft.fleet.rows if draft.fleet else ()))]
    found = [(figures, role) for figures in holders for role in _ROLES if role in figures]
    if not found:
        rows = draft.fleet.rows if draft.fleet else []
        has_prices = draft.skip_penalty is not None or any(r.fixed_cost or "duration_cost" in r.figures for r in rows)
        if has_prices and draft.travel_unit == "minutes" and draft.distances is None:
            draft.doubts.append("prices are added to minutes of travel. A fleet's cost_per_km puts a price on distance")
        return
    first = max((figures[role] for figures, role in found), key=lambda figure: bool(figure.unit))
    unit = _cost_unit(draft, first)
    for figure in [figures[role] for figures, role in found if not figures[role].unit][:1] if unit else ():
        draft.doubts.append(f"{figure.origin} has no unit, and is taken to go by {unit}")
    for figures, role in found:
        if (figure := figures[role]).unit:
            # A cost for each unit goes the other way.
            units = (unit, figure.unit) if role == "distance_cost" else (figure.unit, unit)
            figures[role] = figure._replace(value=converted(figure.value, *units), unit=unit)


def _cost_unit(draft: Draft, figure: Figure) -> str:
    """`figure` has a unit if any has."""
    if draft.distances is None and draft.lengths is not None:
        draft.distances, draft.cost_unit = draft.lengths
        draft.facts.append(f"distance from the same matrix, in {draft.cost_unit}")
    elif draft.distances is None and draft.matrix is None and draft.degrees:
        draft.cost_unit = "km"
        draft.facts += ["distance along great circles, in km"] * (draft.metric is None)
    elif draft.distances is None:
        draft.cost_unit = draft.travel_unit or ("minutes" if draft.matrix is not None and draft.clock_times else None)
    if draft.cost_unit in LENGTHS:
        return draft.cost_unit
    if draft.cost_unit and figure.unit:
        raise InputError(
            f"{figure.origin} goes by {figure.unit}, but the matrix holds times. Give the lengths with distances="
        )
    if draft.cost_unit:
        draft.doubts.append(f"{figure.origin} is taken to go by {draft.cost_unit}. distances= can give lengths")
    elif figure.unit:
        legs = "x and y" if draft.matrix is None else "the matrix's legs"
        what = legs if draft.distances is None else "the distances"
        draft.doubts.append(f"{what} have no unit, and are taken to be in {figure.unit}, as in {figure.origin}")
    return figure.unit
