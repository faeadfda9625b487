PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
WORKERS ?= auto
PYTEST := $(BIN)/pytest --quiet --numprocesses $(WORKERS) --maxschedchunk 1

.PHONY: run demo test test-slow test-all lint drills benchmark screenshots requirements

run: .venv/.runtime
	@exec $(BIN)/urn-registry serve --host $(HOST) --port $(PORT)

demo: .venv/.runtime
	@exec $(BIN)/urn-registry demo --host $(HOST) --port $(PORT)

test: .venv/.development
	$(PYTEST) -m "not slow" $(ARGS)

# The browser, the real server, the fault drills, large inputs, fuzzing and the state machines.
test-slow: .venv/.development
	$(PYTEST) -m slow $(ARGS)

test-all: .venv/.development
	$(PYTEST) --durations 15 $(ARGS)

lint: .venv/.development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

# The slow tests at full size: fifty kills of each kind, large lists, and longer fuzzing.
drills: .venv/.development
	DRILL_ROUNDS=50 $(BIN)/pytest -m slow --capture no $(ARGS)

benchmark: .venv/.runtime
	$(BIN)/python -m benchmarks $(ARGS)

# The manual's pictures, taken from the demo. It needs Chromium.
screenshots: .venv/.development
	$(BIN)/python -m docs.screenshots $(ARGS)

# After changing the dependencies in pyproject.toml.
requirements: .venv/.development
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --output-file requirements.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra dev --constraint requirements.txt --output-file requirements-dev.txt

.venv/.runtime: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	@echo "Installing into .venv, which takes a minute the first time."
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	@touch $@

.venv/.development: .venv/.runtime requirements-dev.txt
	@$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements-dev.txt
	@touch $@
