import subprocess
import sys

from routefold.jobs.commands import compile as command


def test_after_compile_other_instances_need_no_compiling(cli):
    code, printed = cli("compile workers=1")
    assert code == 0 and printed.count("ready: ") == len(command.PARTS) + 1 and "ready: training" in printed
    program = (
        "import routefold\n"
        "for name in 'generated-C2-150-3', 'generated-fleet-40-2':\n"
        "    for solver in 'exchange', 'refolding':\n"
        "        routefold.solve(name, solver=solver, max_calls=2)"
    )
    assert (
        "compiling"
        not in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stderr
    )


def test_a_part_that_fails_is_named(cli, monkeypatch):
    monkeypatch.setattr(command, "PARTS", {"the broken part": ["no-such-file.vrp"]})
    code, printed = cli("compile")
    assert code == 1 and "the broken part could not be compiled" in printed
