PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PEERS := .venv-bench/ready

.PHONY: help reports test test-code test-reports lab analyze lint bench wheel-check

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-12s %s\n", $$1, $$2}' Makefile

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	touch $@

reports: $(READY) ## Run the notebooks into reports/. Takes ONLY=, SEED=, REPS=, JOBS=
	$(BIN)/wbcore reproduce $(ONLY) $(if $(SEED),--seed $(SEED)) $(if $(REPS),--reps $(REPS)) $(if $(JOBS),--jobs $(JOBS))

test: $(READY) ## Run the tests, and validate the reports with nbval
	$(MAKE) --jobs=2 --keep-going test-code test-reports

test-code: $(READY) ## Only the tests
	$(BIN)/python -m pytest -q tests

test-reports: $(READY) ## Only nbval
	$(BIN)/python -m pytest -q --nbval --nbval-current-env reports

lab: $(READY) ## Open JupyterLab on the notebooks, even as the root of a container
	$(BIN)/jupyter lab --allow-root notebooks

# The name reaches the command through the environment, so no character in it is special.
unexport DATA
analyze: export WBCORE_DATA := $(value DATA)
analyze: $(READY) ## Write a report on your own file: DATA=FILE, with any options in ARGS=
	@test -n "$$WBCORE_DATA" || { echo 'Name the file: make analyze DATA=FILE' >&2; exit 2; }
	@$(BIN)/wbcore analyze $(ARGS) -- "$$WBCORE_DATA"

lint: $(READY) ## Check the style of all code, and the types of wbcore
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(PEERS): pyproject.toml tests/bench/peers.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --requirement tests/bench/peers.txt
	.venv-bench/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

bench: $(PEERS) ## Measure speed and coverage beside other packages. ONLY= picks speed, scaling or coverage
	.venv-bench/bin/python tests/bench/main.py $(ONLY)

wheel-check: $(READY) ## Build the wheel, and use it from a new environment and an empty folder
	$(BIN)/python tests/installed.py
