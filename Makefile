PYTHON ?= python3
BIN := .venv/bin
DEMO := outputs/demo

.PHONY: install demo test lint check-wheel

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) scripts/dev/check_python.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@

demo: install
	rm -rf $(DEMO)
	$(BIN)/routefold train experiment=quick out=$(DEMO)/train
	$(BIN)/routefold evaluate customers=[10,15] scorer=sage scorer.weights=$(DEMO)/train/scorer.safetensors out=$(DEMO)/learned
	$(BIN)/routefold evaluate customers=[10,15] scorer=heuristic out=$(DEMO)/heuristic
	$(BIN)/routefold solve instance=generated-RC1-100-1 time_limit=3 out=$(DEMO)/solve
	$(BIN)/routefold report runs=$(DEMO)

test: install
	$(BIN)/pytest --quiet --numprocesses 2

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-wheel: install
	bash scripts/dev/check_wheel.sh
