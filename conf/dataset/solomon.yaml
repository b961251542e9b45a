# Solomon's 56 instances, with 100 customers and time windows.
_target_: routefold.data.datasets.Solomon
split: ${default_split}  # Choose train (43 instances), test (13) or all.
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
