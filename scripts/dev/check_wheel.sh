#!/usr/bin/env bash
# Builds the wheel, installs it apart from the checkout, and trains and solves with it from an empty folder.
set -euo pipefail
python=$PWD/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

"$python" -m build --quiet --outdir "$scratch/dist"
"$python" -m venv --without-pip "$scratch/venv"
"$python" -m pip --python "$scratch/venv/bin/python" install --quiet --no-deps "$scratch"/dist/*.whl
# A path file lends the dependencies without the editable install, whose own path file is then not read.
packages "$python" > "$(packages "$scratch/venv/bin/python")/dependencies.pth"

cd "$scratch"
unset PYTHONPATH  # it may lead back to the checkout
export ROUTEFOLD_CACHE=$scratch/cache
venv/bin/python -c 'import routefold, sys; sys.exit(not routefold.__file__.startswith(sys.prefix))'
venv/bin/routefold train experiment=quick dataset.count=3 training.epochs=2 workers=1 out=train
venv/bin/routefold evaluate customers=8 dataset.count=2 seed=0 workers=1 logger=none out=evaluate
venv/bin/routefold solve instance=generated-R1-20-0 scorer=successor max_calls=100 out=solve
venv/bin/routefold report runs=evaluate
