# Makes a Lightning `Trainer` for each round, which uses a GPU if there is one. You can add any other of its arguments,
# as in +trainer.accumulate_grad_batches=2.
_target_: pytorch_lightning.Trainer
_partial_: true
# The kind of device that Lightning fits on, such as `cpu` or `gpu`. `auto` takes a GPU if there is one.
accelerator: auto
devices: 1
# With several devices, auto chooses ddp.
strategy: auto
max_epochs: ${training.epochs}
precision: 32-true
deterministic: false
gradient_clip_val: null
num_sanity_val_steps: 0
# If true, Lightning's progress bar is shown in place of routefold's.
enable_progress_bar: false
enable_model_summary: false
