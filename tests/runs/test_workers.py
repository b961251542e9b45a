import os
import signal
import subprocess
import sys

import pytest
import yaml
from submitit.core.utils import UncompletedJobError

from routefold.runs.workers import LocalWorkers
from tests.commands import running


def test_the_end_of_a_slurm_job_is_not_the_failure_of_one_unit():
    def interrupted():
        raise UncompletedJobError("Job not requeued because: timed-out too many times.")

    with pytest.raises(UncompletedJobError):
        list(LocalWorkers(1).run({"first": interrupted, "second": pytest.fail}))


@pytest.mark.parametrize("executor", ["slurm", "local"])
def test_workers_outlive_slurms_warnings(monkeypatch, executor):
    def warned():
        for warning in (signal.SIGUSR2, signal.SIGTERM):
            os.kill(os.getpid(), warning)
        return "alive"

    monkeypatch.setenv("SUBMITIT_EXECUTOR", executor)
    assert dict(LocalWorkers(2).run(dict.fromkeys("ab", warned))) == dict.fromkeys("ab", "alive")


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a worker that holds the GIL be ended")
def test_workers_end_with_a_run_that_is_killed():
    program = (
        "import ctypes; from routefold.runs.workers import LocalWorkers;"
        "unit = lambda: (print(flush=True), ctypes.PyDLL(None).sleep(10**6));"
        "list(LocalWorkers(2).run(dict.fromkeys('ab', unit)))"
    )
    with running([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        assert run.stdout.readline() == b"\n"
        run.kill()
        run.communicate(timeout=120)  # the pipe closes with the last process that holds it


def test_the_slurm_launcher_requeues(cli):
    launcher = yaml.safe_load(cli("evaluate hydra/launcher=slurm --cfg hydra")[1])["hydra"]["launcher"]
    assert launcher["_target_"].endswith("SlurmLauncher")
    assert launcher["max_num_timeout"] > 0 and launcher["additional_parameters"]["requeue"]
