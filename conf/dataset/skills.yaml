# Instances in which each vehicle may serve only some customers, with their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: skills
split: ${default_split}  # tune (2), test (4) or all (52)
names: null  # only these
