# PyTorch's stochastic gradient descent, with momentum.
_target_: torch.optim.SGD
_partial_: true
lr: ${training.learning_rate}
weight_decay: ${training.weight_decay}
momentum: 0.9
foreach: true
