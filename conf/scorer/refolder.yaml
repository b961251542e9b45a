# The `successor` network with weights that were trained for solver=refolding, whose default it is.
_target_: routefold.learning.networks.scorer.load_scorer
network: refolder
features: ${oc.select:features,null}
weights: null  # A file from routefold train. Null takes the shipped weights, also as the start of a training.
# A null size is taken from the weights. The next comments end with the value that a new network gets.
hidden: null   # The width of the layers: 32.
layers: null   # The number of message-passing layers: 6.
dropout: null  # The dropout rate: 0.
