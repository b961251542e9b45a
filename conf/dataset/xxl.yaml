# Arnold et al.'s CVRP instances of 3,000 to 30,000 customers. They have their own rounding, and are never trained on.
_target_: routefold.data.datasets.Suite
suite: xxl
split: ${default_split}  # Choose tune (1 instance), test (4) or all (10).
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
