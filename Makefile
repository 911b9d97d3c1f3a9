PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test bench docs

demo: .venv/installed
	$(BIN)/spanwise run src/spanwise/examples/region/study.yaml --out demo-results

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto --maxprocesses 4

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/installed
	$(BIN)/python -m tools.write_docs

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Spanwise needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bayes,gis,cluster,$*]'
	touch $@
