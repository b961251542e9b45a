# Vidal et al.'s instances with several depots, time windows and shifts. They have their own rounding, and are never
# trained on.
_target_: routefold.data.datasets.Suite
suite: depots
split: ${default_split}  # Choose tune (2 instances), test (4) or all (28).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
