# The `successor` network with weights for solver=refolding, which were trained on its own plans for many variants of
# routing.
_target_: routefold.learning.networks.scorer.load_scorer
network: generalist
features: ${oc.select:features,null}
weights: null  # A file from routefold train. Null takes the shipped weights, also as the start of a training.
# A null size is taken from the weights. The next comments end with the value that a new network gets.
hidden: null   # The width of the layers: 32.
layers: null   # The number of message-passing layers: 6.
dropout: null  # The dropout rate: 0.
