# The first Python on the PATH that is 3.15 or later; set PYTHON to choose another.
PYTHON ?= $(shell for p in python3 python3.15 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 15))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin
PINS := envs/requirements.txt envs/requirements-test.txt
INSTALL := $(BIN)/python -m pip install --quiet $(addprefix --constraint ,$(PINS))

.PHONY: run test lint format docs test-cluster test-solvers test-oldest benchmark pins

run: $(VENV)/.run
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m reliab run config/studies

test: lint
	$(BIN)/python -m compileall -q reliab  # once, and not in each process that a test starts
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports
	$(BIN)/mypy

format: $(VENV)/.test
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

docs: $(VENV)/.run
	$(BIN)/python -m reliab schema > docs/study.schema.json
	$(BIN)/python -m reliab schema --markdown > docs/reference.md

# Needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-cluster: $(VENV)/.test $(VENV)/.slurm
	unshare --net --mount bash tests/pipeline/cluster/with_slurm.sh $(BIN)/python -m pytest -q -m cluster

# Needs Debian's calculix-ccx, libblas3 and liblapack3. It installs OpenSeesPy, which has a licence of its own.
test-solvers: $(VENV)/.test
	$(INSTALL) openseespy
	$(BIN)/python -m pytest -q -m solvers

# The tests with each dependency at the lower bound in pyproject.toml, in an environment of their own.
test-oldest:
	$(PYTHON) -m venv --clear $(VENV)/oldest
	sed -nE '/^dependencies/,/^]/s/ *"([a-z0-9-]+)[][a-z]*>=([0-9.]+).*/\1==\2/p' pyproject.toml > $(VENV)/oldest/bounds.txt
	$(VENV)/oldest/bin/python -m pip install --quiet --constraint $(VENV)/oldest/bounds.txt -e '.[test]'
	$(VENV)/oldest/bin/python -m pytest -q -n auto --dist worksteal

benchmark: $(VENV)/.benchmarks
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script || exit 1; done

# Pins the newest versions that go together, in an environment of their own.
pins:
	$(PYTHON) -m venv --clear $(VENV)/pins
	$(VENV)/pins/bin/python -m pip install --quiet -e .
	$(VENV)/pins/bin/python -m pip freeze --exclude-editable > envs/requirements.txt
	$(VENV)/pins/bin/python -m pip install --quiet -e '.[test]'
	$(VENV)/pins/bin/python -m pip freeze --exclude-editable | grep -vxFf envs/requirements.txt > envs/requirements-test.txt

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "reliab needs Python 3.15 or later. Set PYTHON to one."; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml $(PINS) | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/.test $(VENV)/.slurm $(VENV)/.benchmarks: $(VENV)/.%: pyproject.toml $(PINS) | $(BIN)/python
	$(INSTALL) -e '.[$*]'
	@touch $@
