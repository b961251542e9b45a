# Makes each round's Trainer. Add any other of its arguments, as in +trainer.accumulate_grad_batches=2.
_target_: pytorch_lightning.Trainer
_partial_: true
accelerator: auto  # a GPU if there is one
devices: 1
strategy: auto  # ddp, with several devices
max_epochs: ${training.epochs}
precision: 32-true
deterministic: false
gradient_clip_val: null
num_sanity_val_steps: 0
enable_progress_bar: false  # Lightning's own, in place of ours
enable_model_summary: false
