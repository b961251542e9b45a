# Queiroga et al.'s instances on X's maps, with pickups after all deliveries and their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: backhauls
split: ${default_split}  # tune (2), test (4) or all (90)
names: null  # only these
