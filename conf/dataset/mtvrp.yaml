# The 24 variants of neural routing, made again from RouteFinder's seeds. `customers` chooses the size: 50 or 100, or any for train.
_target_: routefold.data.datasets.Mtvrp
variant: all  # one such as cvrp or ovrpbltw, a list, or all
split: ${default_split}  # val and test are the published instances, with their reference costs; train has other seeds
count: 1000  # of each variant, from the first
seed: 0      # chooses another set of train
