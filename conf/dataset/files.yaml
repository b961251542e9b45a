_target_: routefold.data.datasets.Files
path: ???   # a folder, or one file
split: all  # train and test share the files out three to one
