import shlex

import pytest

from routefold.cli.help import PAGES
from routefold.cli.main import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_short_and_its_examples_compose(cli, command):
    code, printed = cli(f"{command} --help")
    assert code == 0 and len(printed.splitlines()) <= 70 and "Main keys" in printed
    for example in PAGES[command].examples:
        if "--multirun" not in shlex.split(example):
            assert cli(f"{command} {example} --cfg job")[0] == 0, example


def test_help_has_the_commands_own_groups_and_experiments_and_the_keys_meanings(cli):
    train, solve = cli("train --help training.rounds=7")[1], cli("solve --help")[1]
    assert " starter" in train and "training.rounds=7" in train and " penalties" not in train.partition("solver ")[0]
    assert "[exchange]" in solve and "optimizer" not in solve and "multilevel" not in solve
    assert "a file of travel times" in solve


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("routefold tr", ["train"]),
        ("routefold train training.rou", ["training.rounds="]),
        ("routefold solve solver=ref", ["solver=refolding"]),
        ("routefold solve instance=a(1).csv solver=refolding solver.propo", ["solver.proposals="]),
        ("routefold solve solver=nonesuch solver.rea", []),
        ("routefold nonesuch ", []),
    ],
)
def test_completion(cli, monkeypatch, line, expected):
    monkeypatch.setenv("COMP_LINE", line)
    code, printed = cli("-sc query=bash")
    assert (code, printed.split()) == (0, expected)


@pytest.mark.parametrize("words", ["-sc install=bash", "solve -sc install=bash"])
def test_completion_is_installed_for_the_program(cli, words):
    assert cli(words)[1].endswith("-F hydra_bash_completion routefold\n")


def test_an_unknown_shell_is_refused(cli):
    code, printed = cli("-sc install=csh")
    assert code == 2 and "bash, fish, zsh" in printed


def test_a_misspelt_first_part_of_a_key_is_mended(cli):
    assert "did you mean training.rounds?" in cli("train trainig.rounds=2")[1]


@pytest.mark.parametrize(("scorer", "is_told"), [("", True), ("scorer=savings", False)])
def test_evaluate_says_that_its_scorer_is_not_that_of_solve(cli, tmp_path, scorer, is_told):
    keys = "solver=exchange max_calls=0 customers=5 dataset.count=1 seed=0 reference=false logger=none workers=1"
    code, printed = cli(f"evaluate {keys} {scorer}", out=tmp_path)
    assert code == 0 and ("add scorer=successor" in printed) == is_told
