"""The fewest vehicles known to serve the Solomon and Homberger instances, with unrounded distances.

The figures are those of SINTEF's tables, and agree with public copies of them.
The tests hold the totals for Solomon and for 200 customers, and eight of Solomon's fleets, against published ones.
"""

# By the start of the instances' names, in the order of their numbers.
_SOLOMON = {
    "C1": [10] * 9,
    "C2": [3] * 8,
    "R1": [19, 17, 13, 9, 14, 12, 10, 9, 11, 10, 10, 9],
    "R2": [4, 3, 3, 2, 3, 3, 2, 2, 3, 3, 2],
    "RC1": [14, 12, 11, 10, 13, 11, 11, 10],
    "RC2": [4, 3, 3, 3, 4, 3, 3, 3],
}
_HOMBERGER = {
    "C1_2": [20, 18, 18, 18, 20, 20, 20, 19, 18, 18],
    "C2_2": [6] * 10,
    "R1_2": [20] + [18] * 9,
    "R2_2": [4] * 10,
    "RC1_2": [18] * 10,
    "RC2_2": [6, 5] + [4] * 8,
    "C1_10": [100, 90, 90, 90, 100, 99, 97, 92, 90, 90],
    "R1_10": [100] + [91] * 9,
    "R2_10": [19] * 10,
    "RC1_10": [90] * 10,
    "RC2_10": [20] + [18] * 9,
}

BEST_KNOWN_VEHICLES = {
    form.format(start, number): vehicles
    for form, table in (("{}{:02}", _SOLOMON), ("{}_{}", _HOMBERGER))
    for start, fleets in table.items()
    for number, vehicles in enumerate(fleets, 1)
}
