import os
import subprocess
import sys
from types import SimpleNamespace

from numba.core.compiler_lock import global_compiler_lock

from routefold.jit import clock, compiled, inlined, watching

CALLEE = "from routefold.jit import inlined\n\n@inlined\ndef value():\n    return {}\n"
CALLER = "from routefold.jit import kernel\nfrom routefold_callee import value\n"
CALLER += "@kernel\ndef call():\n    return value()\n"


def run(folder, **environment):
    command = [sys.executable, "-B", "-c", "import routefold_caller; print(routefold_caller.call())"]
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(command, cwd=folder, env=inherited | environment, capture_output=True, text=True, check=True)
    return int(done.stdout), "compiling" in done.stderr


def write(folder, value):
    (folder / "routefold_callee.py").write_text(CALLEE.format(value))
    if not (folder / "routefold_caller.py").exists():
        (folder / "routefold_caller.py").write_text(CALLER)


def test_code_is_cached_until_a_callee_in_another_file_changes(tmp_path):
    write(tmp_path, 1)
    assert [run(tmp_path), run(tmp_path)] == [(1, True), (1, False)]
    write(tmp_path, 22)
    assert run(tmp_path) == (22, True)


def test_a_cache_that_names_a_class_which_was_renamed_is_compiled_again(tmp_path):
    caller = "from collections import namedtuple\nfrom routefold.jit import compiled\n{0} = namedtuple('{0}', 'x')\n"
    caller += "@compiled\ndef first(pair):\n    return pair.x\ndef call():\n    return first({0}(7))\n"
    for name in ("Former", "Renamed"):
        (tmp_path / "routefold_caller.py").write_text(caller.format(name))
        assert run(tmp_path) == (7, True)


def test_works_where_no_cache_can_be_written(tmp_path):
    write(tmp_path, 1)
    # Files in the folders' places stop root too, which permissions would not.
    (tmp_path / "__pycache__").touch()
    nowhere = str(tmp_path / "__pycache__")
    assert [run(tmp_path, HOME=nowhere, XDG_CACHE_HOME=nowhere) for _ in range(2)] == [(1, True)] * 2


def test_the_clock_stands_still_for_other_threads_too():
    with global_compiler_lock:
        assert clock() == clock()


@inlined
def scaled(value, factor):
    return value * factor


def test_a_callee_is_compiled_once_for_all_constants_and_python_can_still_call_it():
    @compiled
    def caller(value):
        return scaled(value, 2) + scaled(value, 3)

    caller._cache.disable()
    assert (caller(5), scaled(5, 4)) == (25, 20)
    assert len(scaled._callee.signatures) == 1


def test_a_long_compilation_shows_its_progress(monkeypatch, capsys):
    notice, now = watching._CompileNotice(), [0.0]
    monkeypatch.setattr(watching, "time", SimpleNamespace(monotonic=lambda: now[0]))
    for now[0] in (0, 4, 8, 12, 16):
        notice.on_start(SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=clock)}))
    assert capsys.readouterr().err.splitlines()[1:] == ["routefold: still compiling, 3 functions so far"]
