# Instances in which each vehicle may serve only some customers. They have their own rounding, and are never trained on.
_target_: routefold.data.datasets.Suite
suite: skills
split: ${default_split}  # Choose tune (2 instances), test (4) or all (52).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
