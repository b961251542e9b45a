# Your own instances, from a folder or a file.
_target_: routefold.data.datasets.Files
# A folder of instance files, or one file, which may be an .npz batch.
path: ???
# Choose all, test for every fourth instance, or train for the others.
split: all
# The number of instances to take from the start of the split. Null takes all.
count: null
# A file of reference costs, either an .npz or a table of names and costs. Null looks for NAME_sol_*.npz beside a batch
# NAME.npz.
references: null
