PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint docs fuzz bench paper

demo: $(READY)
	$(BIN)/python -m experiments.run algo=pipage gen=bounded_degree

test: lint
	$(BIN)/python -m fkss.warm_up
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs
	@echo Wrote build/docs/index.html

fuzz: $(READY)
	$(BIN)/python -m fkss.warm_up
	$(BIN)/python -m tests.fuzz $(ARGS)

bench: $(READY)
	$(BIN)/python -m experiments.bench $(ARGS)

paper: $(READY)
	$(BIN)/python -m experiments.paper

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
