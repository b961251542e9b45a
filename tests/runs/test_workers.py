import os
import signal

import pytest
import yaml
from submitit.core.utils import UncompletedJobError

from routefold.runs.workers import LocalWorkers


def test_the_end_of_a_slurm_job_is_not_the_failure_of_one_unit():
    def interrupted():
        raise UncompletedJobError("Job not requeued because: timed-out too many times.")

    with pytest.raises(UncompletedJobError):
        list(LocalWorkers(1).run({"first": interrupted, "second": pytest.fail}))


def test_workers_outlive_slurms_warnings(monkeypatch):
    def warned():
        for warning in (signal.SIGUSR2, signal.SIGTERM):
            os.kill(os.getpid(), warning)
            signal.signal(warning, signal.SIG_DFL)  # other tests reuse the process
        return "alive"

    monkeypatch.setenv("SUBMITIT_EXECUTOR", "slurm")
    assert dict(LocalWorkers(2).run(dict.fromkeys("ab", warned))) == dict.fromkeys("ab", "alive")


def test_the_slurm_launcher_requeues(cli):
    launcher = yaml.safe_load(cli("evaluate hydra/launcher=slurm --cfg hydra")[1])["hydra"]["launcher"]
    assert launcher["_target_"].endswith("SlurmLauncher")
    assert launcher["max_num_timeout"] > 0 and launcher["additional_parameters"]["requeue"]
