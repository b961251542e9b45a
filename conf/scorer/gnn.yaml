# The paper's network with any convolution of torch_geometric.nn as its layers. No weights are shipped for it.
_target_: routefold.learning.networks.scorer.load_scorer
network: gnn
features: ${oc.select:features,null}
weights: null  # A file from routefold train. Null works only in training, which then starts from random weights.
# A null key is taken from the weights. The next six comments end with the value that a new network gets.
conv: null     # The class in torch_geometric.nn that makes the layers: TransformerConv.
hidden: null   # The width of the layers: 64 with features=paper, and otherwise 24.
layers: null   # The number of message-passing layers: 2.
dropout: null  # The dropout rate: 0.1 with features=paper, and otherwise 0.
rivals: null   # The layers of messages between links that share an end: none with features=paper, and otherwise 3.
heads: null    # The number of attention heads: the convolution's own default.
conv_args: {}  # Further arguments for the convolution's class, such as +scorer.conv_args.K=3.
