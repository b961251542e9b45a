# Queiroga et al.'s instances on the maps of `x`, in which pickups come after all deliveries. They have their own
# rounding, and are never trained on.
_target_: routefold.data.datasets.Suite
suite: backhauls
split: ${default_split}  # Choose tune (2 instances), test (4) or all (90).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
