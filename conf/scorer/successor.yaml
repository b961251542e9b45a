_target_: routefold.learning.scorer.load_scorer
network: successor
weights: null     # a scorer.safetensors from `routefold train`; null takes the shipped one
tolerance: 0.02   # with coarsening.depth=null, fold as deep as the network expects to cost this share
