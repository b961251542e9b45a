_target_: routefold.learning.scorer.load_scorer
network: sage
features: ${oc.select:features,null}
weights: null  # a scorer.safetensors or a .ckpt from `routefold train`; null takes the shipped one
# A size that is null is that of the weights, and for a new network the paper's:
hidden: null   # 64
layers: null   # 2
dropout: null  # 0.1
