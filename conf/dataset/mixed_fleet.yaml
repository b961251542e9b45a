# Pessoa et al.'s instances with vehicle types, with their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: mixed_fleet
split: ${default_split}  # tune (5), test (5) or all (100)
names: null  # only these
