PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTHONS ?= 3.11 3.13
UV := build/uv/bin/uv

.PHONY: demo kernels test quick lint docs fuzz bench paper versions

demo: $(READY)
	$(BIN)/python -m experiments.run algo=pipage gen=bounded_degree

kernels: $(READY)
	$(BIN)/python -m fkss.warm_up

test: lint kernels
	$(BIN)/pytest -n 2 --dist worksteal

quick: lint kernels
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow and not slurm"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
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

# Tests the oldest and the newest versions that pyproject.toml allows. `make oldest-3.11` tests one combination.
versions: $(PYTHONS:%=oldest-%) $(PYTHONS:%=newest-%)

oldest-%: $(UV)
	$(call test-with,lowest-direct)

newest-%: $(UV)
	$(call test-with,highest)

# Only the library's own requirements are resolved to their limits, since the test tools have none. A version without
# a wheel for this Python is passed over. Hydra's parser has no wheel at all.
define test-with
	$(UV) venv --quiet --clear --python $* build/$@
	$(UV) pip compile --quiet --python build/$@ --resolution $(1) --extra sklearn --extra slurm \
		--only-binary :all: --no-binary antlr4-python3-runtime pyproject.toml > build/$@/versions.txt
	$(UV) pip install --quiet --python build/$@ --compile-bytecode --constraint build/$@/versions.txt --editable ".[dev]"
	build/$@/bin/python -m fkss.warm_up
	build/$@/bin/pytest $(or $(ARGS),-n 2 --dist worksteal)
endef

$(UV): constraints.txt
	$(PYTHON) -m venv build/uv
	build/uv/bin/python -m pip install --quiet --constraint constraints.txt uv
	touch $@

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
