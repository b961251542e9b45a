# Uchoa et al.'s CVRP instances. They have their own rounding, and are never trained on.
_target_: routefold.data.datasets.X
split: ${default_split}  # Choose tune (8 instances), test (8) or all (100).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
