_target_: routefold.data.datasets.Files
path: ???    # a folder, or one file, which may be an .npz batch
split: all   # train and test share the instances out three to one
count: null  # keep the first N of the split
references: null  # reference costs: an .npz, or a table of names and costs. null takes NAME_sol_*.npz beside a batch
