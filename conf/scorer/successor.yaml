_target_: routefold.learning.networks.scorer.load_scorer
network: successor
features: ${oc.select:features,null}
weights: null     # a file from `routefold train`, or shipped. null is shipped too, but random weights in training
tolerance: 0.02   # with coarsening.depth=null, fold as deep as the network expects to cost this share
# A size that is null is that of the weights, and for a new network:
hidden: null      # 32
layers: null      # 6
dropout: null     # 0
