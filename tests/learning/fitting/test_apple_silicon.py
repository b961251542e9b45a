"""Which device a trainer gets where Lightning finds Apple's GPU, which is feigned here."""

from functools import partial

import pytest
import torch
from pytorch_lightning import Trainer
from pytorch_lightning.accelerators import CPUAccelerator, MPSAccelerator

from routefold.errors import InputError
from routefold.learning.fitting.fit import Fitting


@pytest.fixture
def accelerator_of(monkeypatch):
    for package in ("pytorch_lightning", "lightning_fabric"):
        monkeypatch.setattr(f"{package}.accelerators.mps.MPSAccelerator.is_available", staticmethod(lambda: True))

    def checked(**keys):
        made = []
        trainer = partial(lambda **given: made.append(Trainer(**given)) or made[-1], **keys)
        Fitting(trainer, partial(torch.optim.Adam), torch.optim.lr_scheduler.ConstantLR).check()
        return type(made[-1].accelerator)

    return checked


@pytest.mark.parametrize("strategy", ["ddp", "ddp_fork", "auto"])
def test_several_processes_run_on_the_cpu(accelerator_of, strategy):
    assert accelerator_of(accelerator="auto", strategy=strategy, devices=2) is CPUAccelerator


def test_one_process_keeps_the_gpu(accelerator_of):
    assert accelerator_of(accelerator="auto", strategy="auto", devices=1) is MPSAccelerator


def test_a_gpu_that_was_asked_for_is_not_replaced(accelerator_of):
    with pytest.raises(InputError, match="MPS"):
        accelerator_of(accelerator="gpu", strategy="ddp", devices=2)
