"""`logger=tensorboard`."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from routefold.runs.shown_config import without_copies
from routefold.runs.tracking.tracker import Tracker, axis_of, numbers


class TensorBoardTracker(Tracker):
    """Event files in the run's `tensorboard/`: curves, plots, and the config and summary as hyperparameters.

    It uses TensorBoard's own writer, since Lightning's, torch's and tensorboardX's all import torch.
    """

    title = "TensorBoard"

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        from tensorboard.plugins.hparams.summary_v2 import hparams_pb
        from tensorboard.summary.writer.event_file_writer import EventFileWriter

        # A resumed job logs its whole history again, and TensorBoard would draw both.
        for earlier in (folder / "tensorboard").glob("events.out.tfevents.*"):
            earlier.unlink()
        self._writer = EventFileWriter(str(folder.resolve() / "tensorboard"), flush_secs=5)
        self._logged = 0
        settings = {k: v if isinstance(v, int | float | str) else str(v) for k, v in without_copies(config).items()}
        self._write(hparams_pb(settings, trial_id=name).value)

    def log(self, metrics: dict[str, float]) -> None:
        figures = numbers(metrics)
        place = int(figures.pop(axis_of(metrics), self._logged))
        self._logged += 1
        self._write([{"tag": name, "simple_value": value} for name, value in figures.items()], place)

    def summarise(self, figures: dict[str, Any]) -> None:
        self._write([{"tag": f"summary/{name}", "simple_value": value} for name, value in numbers(figures).items()])

    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        self._write([{"tag": f"plots/{p.stem}", "image": {"encoded_image_string": p.read_bytes()}} for p in paths()])

    def finish(self, failed: bool) -> None:
        self._writer.close()

    def _write(self, values: Any, step: int = 0) -> None:
        from tensorboard.compat.proto.event_pb2 import Event

        self._writer.add_event(Event(wall_time=time.time(), step=step, summary={"value": values}))
