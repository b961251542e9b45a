_target_: routefold.learning.networks.scorer.load_scorer
network: successor
features: ${oc.select:features,null}
weights: null     # a scorer.safetensors or a .ckpt from `routefold train`; null takes the shipped one
tolerance: 0.02   # with coarsening.depth=null, fold as deep as the network expects to cost this share
# A size that is null is that of the weights, and for a new network:
hidden: null      # 32
layers: null      # 6
dropout: null     # 0
