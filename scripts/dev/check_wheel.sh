#!/usr/bin/env bash
# Builds the wheel, installs it apart from the checkout, and trains and solves with it from an empty folder.
set -euo pipefail
python=$PWD/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

# Building writes beside the sources, so it gets a copy, and tests can run in the checkout meanwhile.
mkdir "$scratch/source"
tar -c --exclude __pycache__ pyproject.toml README.md conf docs src | tar -x -C "$scratch/source"
"$python" -m build --quiet --outdir "$scratch/dist" "$scratch/source"
"$python" -m venv --without-pip "$scratch/venv"
"$python" -m pip --python "$scratch/venv/bin/python" install --quiet --no-deps "$scratch"/dist/*.whl
# A path file lends the dependencies without the editable install, whose own path file is then not read.
packages "$python" > "$(packages "$scratch/venv/bin/python")/dependencies.pth"

# Every module of the wheel equals the checkout's, so it may use the code that was compiled from that.
"$python" - "$(packages "$scratch/venv/bin/python")" <<'PYTHON'
import shutil, sys
from pathlib import Path

for module in Path("src").rglob("*.py"):
    installed = Path(sys.argv[1], module.relative_to("src"))
    if installed.read_bytes() != module.read_bytes():
        sys.exit(f"the wheel's copy of {module} differs")
    shutil.copystat(module, installed)
    for compiled in module.parent.glob(f"__pycache__/{module.stem}.*.nb[ic]"):
        shutil.copy(compiled, installed.parent / "__pycache__")
PYTHON

cd "$scratch"
unset PYTHONPATH  # it may lead back to the checkout
export ROUTEFOLD_CACHE=$scratch/cache
venv/bin/python -c 'import routefold, sys; sys.exit(not routefold.__file__.startswith(sys.prefix))'
venv/bin/python -c 'import importlib.metadata as m, routefold; assert m.version("routefold") == routefold.__version__'
[[ $(venv/bin/routefold evaluate --help) == *"Dask scheduler"* ]]  # the keys' meanings are shipped
venv/bin/routefold train experiment=quick dataset.count=3 training.epochs=2 workers=1 out=train
venv/bin/routefold evaluate customers=8 dataset.count=2 seed=0 workers=1 logger=none out=evaluate
venv/bin/routefold solve instance=generated-R1-20-0 scorer=successor max_calls=100 out=solve
venv/bin/routefold report runs=evaluate
