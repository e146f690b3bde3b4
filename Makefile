PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint pytest lab

demo: .venv/.product
	$(BIN)/workbench report reports/demo.yml --jobs 2

test: lint pytest

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/.test
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

lab: .venv/.product
	$(BIN)/workbench lab notebooks

.venv/.product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch .venv/.product $@
