_target_: routefold.learning.networks.scorer.load_scorer
network: gcn
features: ${oc.select:features,null}
weights: null  # a file from `routefold train`, or shipped. null is shipped too, but random weights in training
# A size that is null is that of the weights, and for a new network:
hidden: null   # 64; on other features than the paper's, 24
layers: null   # 2
dropout: null  # 0.1; on other features 0
rivals: null   # none; on other features 3 layers in which a link hears the others at its ends
