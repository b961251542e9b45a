PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install
PYTEST := $(BIN)/pytest --quiet --numprocesses 2 --dist worksteal
DEMO := outputs/demo
SITE := build/site

.PHONY: install demo test test-quick lint docs check-wheel

install: .venv/compiled

.venv/pyvenv.cfg:
	@$(PYTHON) scripts/dev/check_python.py
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@

.venv/compiled: .venv/installed $(shell find src -name '*.py')
	$(BIN)/routefold compile
	touch $@

demo: install
	rm -rf $(DEMO)
	$(BIN)/routefold train experiment=quick out=$(DEMO)/train
	$(BIN)/routefold evaluate customers=[10,15] scorer=sage scorer.weights=$(DEMO)/train/scorer.safetensors out=$(DEMO)/learned
	$(BIN)/routefold evaluate customers=[10,15] scorer=heuristic out=$(DEMO)/heuristic
	$(BIN)/routefold solve instance=generated-RC1-100-1 time_limit=3 out=$(DEMO)/solve
	$(BIN)/routefold report runs=$(DEMO)

test: install
	$(PYTEST) --durations 30

test-quick: install
	$(PYTEST) -m "not slow"

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The site is built afresh, since Sphinx warns only about the pages that it reads again. Any warning fails the build.
docs: .venv/installed
	rm -rf $(SITE)
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . $(SITE)
	@echo "Open $(SITE)/index.html in a browser."

check-wheel: install
	bash scripts/dev/check_wheel.sh
