"""Experiment tracking. The run folder is the record; a tracker that fails costs no result."""

from routefold.runs.tracking.csv_file import CsvTracker
from routefold.runs.tracking.tensorboard import TensorBoardTracker
from routefold.runs.tracking.tracker import Tracker
from routefold.runs.tracking.wandb_run import WandbTracker

__all__ = ["CsvTracker", "TensorBoardTracker", "Tracker", "WandbTracker"]
