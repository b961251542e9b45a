_target_: routefold.data.datasets.Homberger
split: ${default_split}  # never trained on
size: 200
names: null  # only these
