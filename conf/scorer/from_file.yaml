# A network from a weights file, which is what scorer=path/to/scorer.safetensors chooses. The file records the kind of
# network, its sizes and its features.
_target_: routefold.learning.networks.scorer.from_file
# The path of a scorer.safetensors or .ckpt file that `routefold train` wrote.
file: ???
# Null takes the network that the file records. A class of your own is looked up in your scorer configs.
network: null
features: ${oc.select:features,null}
# With coarsening.depth=null, the network folds until it expects the plan's cost to have risen by this share.
tolerance: 0.02
