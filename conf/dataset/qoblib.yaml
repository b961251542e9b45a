# QOBLIB's routing instances, each with four vehicles. They have their own rounding, and are never trained on.
_target_: routefold.data.datasets.Qoblib
split: ${default_split}  # Choose tune (numbers 1 to 10), test (from 11) or all.
last: 55                 # The number of the last QOBLIB instance to take, up to 55.
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
