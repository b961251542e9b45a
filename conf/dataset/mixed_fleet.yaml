# Pessoa et al.'s instances with several vehicle types. They have their own rounding, and are never trained on.
_target_: routefold.data.datasets.Suite
suite: mixed_fleet
split: ${default_split}  # Choose tune (5 instances), test (5) or all (100).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
