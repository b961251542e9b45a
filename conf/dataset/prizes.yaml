# Homberger's instances with 1,000 customers, each of which is optional and has a prize. They have their own rounding,
# and are never trained on.
_target_: routefold.data.datasets.Suite
suite: prizes
split: ${default_split}  # Choose tune (2 instances), test (4) or all (60).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
