# Vidal et al.'s instances with several depots, windows and shifts, with their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: depots
split: ${default_split}  # tune (2), test (4) or all (28)
names: null  # only these
