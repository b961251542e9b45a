"""A fit under handlers like those that submitit installs."""

import signal
import sys

import pytest

from tests.training import FIT, metrics

SIGNALLED = f"{FIT} training.epochs=2 +callbacks.signal._target_=tests.training.Signal"


@pytest.fixture
def heard():
    heard, handlers = [], {each: signal.getsignal(each) for each in (signal.SIGTERM, signal.SIGUSR2)}
    signal.signal(signal.SIGTERM, lambda number, frame: heard.append(number))
    signal.signal(signal.SIGUSR2, lambda number, frame: sys.exit(144))
    yield heard
    for each, handler in handlers.items():
        signal.signal(each, handler)


def test_sigterm_is_left_to_its_handler(cli, tmp_path, monkeypatch, heard):
    monkeypatch.setenv("SEND", "SIGTERM")
    assert cli(SIGNALLED, out=tmp_path)[0] == 0
    assert len(heard) == len(metrics(tmp_path)["rounds"][0]["history"]) == 2


def test_the_exit_code_that_asks_for_requeueing_is_kept(cli, tmp_path, monkeypatch, heard):
    monkeypatch.setenv("SEND", "SIGUSR2")
    assert cli(SIGNALLED, out=tmp_path)[0] == 144


def test_without_a_handler_sigterm_interrupts(cli, tmp_path, monkeypatch, heard):
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    monkeypatch.setenv("SEND", "SIGTERM")
    assert cli(SIGNALLED, out=tmp_path)[0] == 130
