PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install

.PHONY: demo docs test test-all lint

demo: $(VENV)/installed
	$(BIN)/alpmo run configs/quickstart.yaml

docs: $(VENV)/installed-docs
	$(BIN)/python -m docs.generator

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-all: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable .
	touch $@

$(VENV)/installed-docs: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable ".[docs]"
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable ".[dev]"
	touch $(VENV)/installed-docs $@
