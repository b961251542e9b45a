"""Time out, pre-empt and kill a sweep's job on a real Slurm cluster of one node, and check what becomes of it.

Needs root, and Debian's slurmctld, slurmd, slurmdbd, slurm-client, munge, mariadb-server and iproute2. The cluster
lives in a temporary folder and in namespaces of its own: it has only a loopback network, and ends with this script.
The units mostly wait, for the latency of a simulated QPU. It takes about eight minutes.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

UNITS = 40
GRID = (
    f"evaluate --multirun hydra/launcher=slurm hydra.launcher.cpus_per_task=2 workers=2 dataset.count={UNITS} seed=0 "
    "customers=3 scorer=none reference=false logger=none solver.reads=20 sampler=qpu_simulated sampler.zephyr_size=3"
)
NAMESPACES = "unshare --net --uts --pid --fork --kill-child --mount-proc"
PROGRAMS = "unshare ip munged mariadbd mariadb-install-db slurmdbd slurmctld slurmd sbatch"
SHARED = """
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket,cred_expire=10
SlurmUser=root
"""
SLURM = """
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass={home}/munge.socket
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
JobRequeue=0
KillWait=10
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=low Nodes=localhost Default=YES PriorityTier=1
PartitionName=high Nodes=localhost PriorityTier=2 PreemptMode=OFF
"""
ACCOUNTING = """
DbdHost=localhost
DbdAddr=127.0.0.1
PidFile={home}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"""


def shell(command: str) -> str:
    return subprocess.run(command.split(), check=True, capture_output=True, text=True).stdout


def works(command: str) -> bool:
    return subprocess.run(command.split(), capture_output=True).returncode == 0


def wait_until(condition: Callable[[], object], what: str, seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.5)


def start_cluster(home: Path) -> None:
    def daemon(command: str, ready: Callable[[], object]) -> None:
        name = command.split()[0]
        with (home / f"{name}.log").open("w") as log:
            subprocess.Popen(command.split(), stdout=log, stderr=log)
        wait_until(ready, f"{name}: see {log.name}", 60)

    # glibc resolves no address on a host that has only 127.0.0.1.
    for command in ("hostname localhost", "ip link set lo up", "ip address add 127.0.0.2/8 dev lo"):
        shell(command)
    files = {"slurm.conf": SHARED + SLURM, "slurmdbd.conf": SHARED + ACCOUNTING, "munge.key": os.urandom(64).hex()}
    for name, text in files.items():
        (home / name).write_text(text.format(home=home))
        (home / name).chmod(0o600)
    os.environ |= {"SLURM_CONF": str(home / "slurm.conf"), "ROUTEFOLD_CACHE": str(home / "cache")}
    munge = " ".join(f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed"))
    daemon(f"munged --foreground --force --socket={home}/munge.socket {munge}", (home / "munge.socket").exists)
    database = f"--no-defaults --user=root --datadir={home}/database"
    shell(f"mariadb-install-db {database} --skip-test-db")
    options = f"--socket={home}/database.socket --bind-address=127.0.0.1 --skip-grant-tables"
    daemon(f"mariadbd {database} {options}", (home / "database.socket").exists)
    daemon("slurmdbd -D", lambda: works("sacctmgr list cluster"))
    daemon("slurmctld -D", lambda: works("scontrol ping"))
    daemon("slurmd -D", lambda: "idle\n" in shell("sinfo --noheader --format=%T"))


class Sweep:
    """One job, under way."""

    def __init__(self, folder: Path, keys: str) -> None:
        self.folder, self._command = folder, [sys.executable, "-m", "routefold", *f"{GRID} {keys}".split()]
        self.start()

    def start(self) -> None:
        with self.folder.with_suffix(".log").open("w") as log:
            self.process = subprocess.Popen([*self._command, f"out={self.folder}"], stdout=log, stderr=log)
        wait_until(lambda: shell("squeue --noheader --partition=low"), f"the job: see {log.name}")
        self.job = shell("squeue --noheader --partition=low --format=%A").strip()

    def journal(self) -> list[str]:
        path = self.folder / "0" / "journal.jsonl"
        return path.read_text().split("\n")[1:-1] if path.exists() else []

    def requeued(self) -> bool:
        return "Restarts=0" not in shell(f"scontrol show job {self.job}")

    def check_resumed(self, title: str, before: list[str]) -> None:
        code, after = self.process.wait(600), self.journal()
        require(code == 0, f"{title}: the sweep exited with {code}, see {self.folder}.log")
        with (self.folder / "0" / "results.csv").open() as file:
            solved = sum(row["feasible"] == "True" and not row["error"] for row in csv.DictReader(file))
        keys = {json.loads(line)["key"] for line in after}
        require(0 < len(before) < UNITS, f"{title}: the job was not stopped midway")
        require(after[: len(before)] == before, f"{title}: finished units were run again")
        require(len(keys) == len(after) == solved == UNITS, f"{title}: units are missing or doubled")
        print(f"{title}: stopped after {len(before)} of {UNITS} units, and went on with the others", flush=True)


def require(condition: bool, message: str) -> None:
    if not condition:
        sys.exit(message)


def time_out(home: Path) -> None:
    sweep = Sweep(home / "time-out", "sampler.latency=6 hydra.launcher.timeout_min=2 hydra.launcher.signal_delay_s=30")
    wait_until(sweep.requeued, "the time-out")
    sweep.check_resumed("timed out", sweep.journal())


def pre_empt(home: Path) -> None:
    sweep = Sweep(home / "pre-emption", "sampler.latency=2")
    wait_until(lambda: len(sweep.journal()) >= 4, "the first units")
    shell(f"sbatch --partition=high --cpus-per-task=2 --output={os.devnull} --wrap=true")
    wait_until(sweep.requeued, "the pre-emption")
    sweep.check_resumed("pre-empted", sweep.journal())


def kill(home: Path) -> None:
    # submitit ignores SIGTERM, so the job must be long enough to meet the SIGKILL that follows.
    sweep = Sweep(home / "kill", "sampler.latency=4")
    wait_until(lambda: len(sweep.journal()) >= 4, "the first units")
    shell(f"scancel {sweep.job}")
    code, output = sweep.process.wait(600), (home / "kill.log").read_text()
    require(code == 1 and f"job {sweep.job}" in output, f"cancelled: exit code {code}, and the output:\n{output}")
    report = next(line for line in output.splitlines() if f"job {sweep.job}" in line)
    print(f"cancelled: the sweep exited with 1, saying: {report}", flush=True)
    before = sweep.journal()
    sweep.start()
    sweep.check_resumed("cancelled, then the same command", before)


def main() -> None:
    trials = {trial.__name__: trial for trial in (time_out, pre_empt, kill)}
    require(set(sys.argv[1:]) <= set(trials), f"usage: try_slurm.py [{' | '.join(trials)}] ...")
    if missing := [program for program in PROGRAMS.split() if not shutil.which(program)]:
        sys.exit(f"not installed: {', '.join(missing)}\n\n{__doc__}")
    if os.getpid() != 1 or "ROUTEFOLD_SLURM_TRIAL" not in os.environ:
        command = [*NAMESPACES.split(), sys.executable, *sys.argv]
        os.execvpe(command[0], command, os.environ | {"ROUTEFOLD_SLURM_TRIAL": "1"})
    home = Path(tempfile.mkdtemp(prefix="slurm-"))
    print(f"{shell('slurmd -V').strip()} in {home}, which a failed trial leaves behind", flush=True)
    start_cluster(home)
    for name in sys.argv[1:] or trials:
        trials[name](home)
    shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    main()
