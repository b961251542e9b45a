# Our network, which predicts the customer that directly follows each customer. Its shipped weights were trained for the
# exchange search.
_target_: routefold.learning.networks.scorer.load_scorer
network: successor
features: ${oc.select:features,null}
# A file from routefold train, or shipped. Null takes the shipped weights, but random ones in training.
weights: null
# With coarsening.depth=null, the network folds until it expects the plan's cost to have risen by this share.
tolerance: 0.02
# A null size is taken from the weights. The next comments end with the value that a new network gets.
# The width of the layers: 32.
hidden: null
# The number of message-passing layers: 6.
layers: null
# The dropout rate: 0.
dropout: null
