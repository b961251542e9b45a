"""Tiny training runs, and callbacks for them."""

import csv
import json
import os
import signal
from pathlib import Path

import pytorch_lightning as lightning

from routefold.learning.networks.weights import read_weights

STORED = Path(__file__).parent / "stored" / "v1" / "train"
SMALL = "train customers=10 dataset.count=3 workers=1 logger=none training.rounds=1"
# The stored run's labels spare these the oracle.
FIT = f"{SMALL} training.batch_size=2 candidates={STORED}"
ROUTES = "train solver=exchange oracle.calls_per_node=1 customers=8 dataset.count=3 training.epochs=2"
COST = (
    "train solver=refolding scorer=successor scorer.hidden=8 scorer.layers=1 solver.proposals=4 max_calls=1 "
    "oracle.start_calls=1 customers=10 dataset.count=5 training.rounds=2 training.epochs=1 workers=1 logger=none "
    "validation.dataset=generated validation.dataset.count=1 validation.customers=8 validation.baselines=null"
)


def metrics(folder):
    return json.loads((folder / "metrics.json").read_text())


def digest(folder, name="scorer.safetensors"):
    return read_weights(folder / name).digest()


def logged(folder, column):
    """(step, value) wherever metrics.csv has one."""
    with (folder / "metrics.csv").open() as file:
        return [(int(row["step"]), float(row[column])) for row in csv.DictReader(file) if row[column]]


class Interrupt(lightning.Callback):
    """Presses Ctrl-C at the epoch that the environment names."""

    def on_train_epoch_start(self, trainer, module):
        if str(trainer.current_epoch) == os.environ.get("INTERRUPT_AT"):
            raise KeyboardInterrupt


class Signal(lightning.Callback):
    """Sends its own process the signal that the environment names."""

    def on_train_epoch_start(self, trainer, module):
        signal.raise_signal(signal.Signals[os.environ["SEND"]])


class Witness(lightning.Callback):
    """Leaves a file for each process that fits, with the sum of its weights and its number of batches."""

    def __init__(self, folder):
        self.folder = folder

    def on_train_end(self, trainer, module):
        total = sum(tensor.sum().item() for tensor in module.parameters())
        Path(self.folder, f"process-{os.getpid()}").write_text(f"{total} {trainer.num_training_batches}")
