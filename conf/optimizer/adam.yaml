# PyTorch's Adam, which is the default.
_target_: torch.optim.Adam
_partial_: true
lr: ${training.learning_rate}
weight_decay: ${training.weight_decay}
foreach: true
