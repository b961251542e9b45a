"""Runs every study and writes its report. The same command resumes."""

import argparse
import subprocess
import sys
import time
from pathlib import Path

# Each study's folder and command. {out} is the folder of all studies.
LABELS = "candidates={out}/rounds/0"
HOMBERGER_1000 = "dataset=homberger dataset.size=1000 dataset.names=[C1_10_4,C2_10_4,R1_10_4,R2_10_4,RC1_10_4,RC2_10_4]"
PAPER = {
    "baseline": "evaluate experiment=baseline",
    "penalties": "evaluate experiment=penalties",
    "penalties_neal": "evaluate experiment=penalties sampler=neal",
    "scorers": "evaluate experiment=scorers",
    "scaling": "evaluate experiment=scaling",
    "scaling_unfolded": "evaluate experiment=scaling_unfolded",
    "scaling_final_repair": "evaluate experiment=scaling customers=100 solver.final_repair=true",
    "gaps": "evaluate experiment=gaps",
    "rounds": "train experiment=rounds",
    "architectures": f"train experiment=architectures {LABELS}",
    "reward_rescoring": f"train experiment=reward_rescoring {LABELS} training.epochs=1",
    "reward_retraining": f"train experiment=reward_retraining {LABELS}",
    "stopping_train": "evaluate experiment=stopping dataset.split=train customers=[10,20] seeds=[0]",
    "stopping": "evaluate experiment=stopping",
    "encodings": "evaluate experiment=encodings",
    "hardware": "evaluate experiment=hardware",
    "hardware_control": "evaluate experiment=hardware_control",
}
EMBEDDING = {name: f"embed experiment={name}" for name in ("embedding", "embedding_encodings", "embedding_exchange")}
OURS = {
    "route_pool": "evaluate experiment=route_pool",
    "refolding": "evaluate experiment=refolding",
    "exchange": "evaluate experiment=exchange",
    "exchange_qpu": "evaluate experiment=exchange_qpu",
    "one_qubo": "evaluate experiment=one_qubo",
    "one_qubo_best_sample": "evaluate experiment=one_qubo scorer=successor solver.repairs=1",
    "one_qubo_random": "evaluate experiment=one_qubo scorer=successor sampler=random",
    "learned_calls": "evaluate experiment=learned_calls",
    "learned_calls_200": "evaluate experiment=learned_calls dataset=homberger seeds=[0]",
    "learned_calls_1000": f"evaluate experiment=learned_calls {HOMBERGER_1000} seeds=[0]",
    "learned_stopping": "evaluate experiment=learned_stopping",
}
SETS = {"paper": PAPER, "embedding": EMBEDDING, "ours": OURS}


def routefold(*arguments: str) -> int:
    return subprocess.run([sys.executable, "-m", "routefold", *arguments]).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"studies, or sets of them: {', '.join(SETS)}; by default all")
    parser.add_argument("--out", type=Path, default=Path("outputs/studies"))
    parser.add_argument("--keys", nargs="+", default=[], help="for every study, such as workers=1 or seeds=[0]")
    options, studies = parser.parse_args(), PAPER | EMBEDDING | OURS
    chosen = [study for name in options.names or SETS for study in SETS.get(name, [name])]
    if unknown := set(chosen) - set(studies):
        parser.error(f"unknown: {', '.join(unknown)}; the studies are {', '.join(studies)}")
    codes = []
    for name in chosen:
        start, folder = time.monotonic(), options.out / name
        words = [word.format(out=options.out) for word in studies[name].split()]
        codes.append(routefold(*words, *options.keys, f"out={folder}"))
        codes.append(routefold("report", f"runs={folder}"))
        print(f"study {name}: exit code {max(codes[-2:])} after {time.monotonic() - start:.0f} s", flush=True)
    return max(codes)


if __name__ == "__main__":
    sys.exit(main())
