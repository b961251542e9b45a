# The successor network, with the weights that it taught itself on many variants of routing, for solver=refolding.
_target_: routefold.learning.networks.scorer.load_scorer
network: generalist
features: ${oc.select:features,null}
weights: null  # a scorer.safetensors or a .ckpt from `routefold train`; null takes the shipped one, in training too
# A size that is null is that of the weights, and for a new network:
hidden: null   # 32
layers: null   # 6
dropout: null  # 0
