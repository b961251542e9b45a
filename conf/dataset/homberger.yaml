# Gehring and Homberger's instances with time windows and 200 to 1,000 customers. They are never trained on.
_target_: routefold.data.datasets.Homberger
split: ${default_split}  # Choose test or all, which are the same.
size: 200
names: null              # A list of the instances to take from the split, by name. Null takes the whole split.
