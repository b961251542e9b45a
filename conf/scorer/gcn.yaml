_target_: routefold.learning.scorer.load_scorer
network: gcn
weights: null  # a scorer.safetensors from `routefold train`; null takes the shipped one
