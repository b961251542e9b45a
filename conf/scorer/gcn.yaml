# The paper's network with graph convolution layers (GCN).
_target_: routefold.learning.networks.scorer.load_scorer
network: gcn
features: ${oc.select:features,null}
weights: null  # A file from routefold train, or shipped. Null takes the shipped weights, but random ones in training.
# A null size is taken from the weights. The next comments end with the value that a new network gets.
hidden: null   # The width of the layers: 64 with features=paper, and otherwise 24.
layers: null   # The number of message-passing layers: 2.
dropout: null  # The dropout rate: 0.1 with features=paper, and otherwise 0.
rivals: null   # The layers of messages between links that share an end: none with features=paper, and otherwise 3.
