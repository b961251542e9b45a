# What scorer=path/to/scorer.safetensors stands for. The file says which network it holds, how large, on which features.
_target_: routefold.learning.networks.scorer.from_file
file: ???  # a scorer.safetensors or a .ckpt from `routefold train`
network: null  # a class of your own is found among your scorer configs
features: ${oc.select:features,null}
tolerance: 0.02  # with coarsening.depth=null, fold as deep as the network expects to cost this share
