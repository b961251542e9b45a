_target_: routefold.data.datasets.Solomon
split: ${default_split}  # train (43), test (13) or all
names: null  # only these
