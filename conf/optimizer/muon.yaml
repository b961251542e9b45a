# Muon for the weight matrices, and AdamW for the other parameters.
_target_: routefold.learning.fitting.muon.Muon
_partial_: true
lr: ${training.learning_rate}
weight_decay: ${training.weight_decay}
momentum: 0.95  # The momentum of the weight matrices' gradients.
