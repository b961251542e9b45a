# The paper's network around any convolution of torch_geometric.nn.
_target_: routefold.learning.networks.scorer.load_scorer
network: gnn
features: ${oc.select:features,null}
weights: null  # a scorer.safetensors or a .ckpt from `routefold train`; none are shipped
# A key that is null is that of the weights, and for a new network:
conv: null     # TransformerConv
hidden: null   # 64; on other features than the paper's, 24
layers: null   # 2
dropout: null  # 0.1; on other features 0
rivals: null   # none; on other features 3 layers in which a link hears the others at its ends
heads: null    # the convolution's own default
conv_args: {}  # its further arguments, such as +scorer.conv_args.K=3
