PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet
NBVAL := $(BIN)/python -m pytest -q --nbval --nbval-current-env
STUDY := reports/which_interval.ipynb
PEERS := .venv-bench/ready

.PHONY: help reports test test-code test-reports test-study test-others test-browser app lab analyze lint audit bench bench-against wheel-check pins-check

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-13s %s\n", $$1, $$2}' Makefile

# Each target installs only what it needs: the package, and at most one of its extras.
.venv/has-wbcore: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q wbcore
	touch $@

.venv/has-%: .venv/has-wbcore
	$(INSTALL) --constraint constraints.txt --editable '.[$*]'
	touch $@

.venv/ready: .venv/has-wbcore
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@ $(addprefix .venv/has-,app lab test browser lint build)

reports: .venv/has-wbcore ## Run the notebooks into reports/. Takes ONLY=, SEED=, REPS=, JOBS=
	$(BIN)/wbcore reproduce $(ONLY) $(if $(SEED),--seed $(SEED)) $(if $(REPS),--reps $(REPS)) $(if $(JOBS),--jobs $(JOBS))

test: .venv/has-test ## Run the tests, and validate the reports with nbval
	$(MAKE) --jobs=2 --keep-going test-code test-reports

test-code: .venv/has-test ## Only the tests
	$(BIN)/python -m pytest -q tests --ignore=tests/browser

test-browser: .venv/has-browser ## Try the app and a lesson in headless Chromium
	@command -v chromium > /dev/null || { echo 'Install chromium, as with: apt install chromium' >&2; exit 2; }
	$(BIN)/python -m pytest -q tests/browser

test-reports: test-others test-study ## Only nbval

# The study comes last, since it can use whatever cores the other jobs have left.
test-study: .venv/has-test
	$(NBVAL) $(STUDY)

# These run beside the tests, so more workers would only add their start-up.
test-others: .venv/has-test
	WBCORE_JOBS=1 $(NBVAL) reports --ignore=$(STUDY)

app: .venv/has-app ## Open a page in the browser that analyses your own file. Takes ARGS=
	@$(BIN)/wbcore app $(ARGS)

lab: .venv/has-lab ## Open JupyterLab on the notebooks, even as the root of a container
	$(BIN)/jupyter lab --allow-root notebooks

# The name reaches the command through the environment, so no character in it is special.
unexport DATA
analyze: export WBCORE_DATA := $(value DATA)
analyze: .venv/has-wbcore ## Write a report on your own file: DATA=FILE, with any options in ARGS=
	@test -n "$$WBCORE_DATA" || { echo 'Name the file: make analyze DATA=FILE' >&2; exit 2; }
	@$(BIN)/wbcore analyze $(ARGS) -- "$$WBCORE_DATA"

lint: .venv/has-lint ## Check the style of all code, and the types of wbcore
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

audit: .venv/has-wbcore ## Audit the default on random designs, into data/audit.csv. Takes SEED=, CASES=, REPS=, JOBS=
	$(BIN)/python -m wbcore.studies.audit --out data/audit.csv --seed $(or $(SEED),6086) --cases $(or $(CASES),92) $(if $(REPS),--reps $(REPS)) $(if $(JOBS),--jobs $(JOBS))

$(PEERS): pyproject.toml tests/bench/peers.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --requirement tests/bench/peers.txt
	.venv-bench/bin/python -m pip install --quiet --no-deps --editable .
	.venv-bench/bin/python -m compileall -q wbcore
	touch $@

bench: $(PEERS) ## Measure speed beside other packages. ONLY= picks a part of docs/performance.md
	.venv-bench/bin/python tests/bench/main.py $(ONLY)

bench-against: .venv/ready ## Measure speed beside the git revision REV=. ONLY= picks speed or reruns
	$(BIN)/python tests/bench/against.py $(or $(REV),HEAD) $(ONLY)

wheel-check: .venv/has-build ## Build the wheel, and use it from a new environment and an empty folder
	$(BIN)/python tests/installed.py

pins-check: .venv/has-test ## Check that what `make reports` installs has wheels for Windows and macOS
	$(BIN)/python tests/test_pins.py
