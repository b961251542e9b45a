# Uchoa et al.'s CVRP instances, with their own rounding. Never trained on.
_target_: routefold.data.datasets.X
split: ${default_split}  # tune (8), test (8) or all (100)
names: null  # only these
