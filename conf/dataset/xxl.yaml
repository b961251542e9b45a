# Arnold et al.'s CVRP instances of 3,000 to 30,000 customers, with their own rounding. Never trained on.
_target_: routefold.data.datasets.Suite
suite: xxl
split: ${default_split}  # tune (1), test (4) or all (10)
names: null  # only these
