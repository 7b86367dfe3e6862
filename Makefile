PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo kernels test lint docs fuzz bench paper

demo: $(READY)
	$(BIN)/python -m experiments.run algo=pipage gen=bounded_degree

kernels: $(READY)
	$(BIN)/python -m fkss.warm_up

test: lint kernels
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs
	@echo Wrote build/docs/index.html

fuzz: kernels
	$(BIN)/python -m tests.fuzz $(ARGS)

bench: $(READY)
	$(BIN)/python -m experiments.bench $(ARGS)

paper: $(READY)
	$(BIN)/python -m experiments.paper

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
