# Homberger's 1,000 customers with a prize on each, with their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: prizes
split: ${default_split}  # tune (2), test (4) or all (60)
names: null  # only these
