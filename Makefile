# The recipes read these from the environment, so that a path may hold spaces and quotes.
export FILE = instances/refinery.mps
export SPARSEBP_DATA ?= ../shared/data

SANITIZE_TESTS ?= tests

.PHONY: setup run test lint sanitize bench docs wheel mumps integration test-libraries test-mumps test-install test-versions

# Installs what is missing and recompiles the kernels that changed; instant otherwise.
setup:
	@sh .ci/setup

run:
	@sh .ci/setup run
	.venv/bin/python -m sparsebp solve "$$FILE" --method stable --cross-check

test: setup
	.venv/bin/python -m pytest --numprocesses auto --dist worksteal

lint: setup
	.venv/bin/python -m ruff check .
	.venv/bin/python -m ruff format --check .
	.venv/bin/python -m mypy sparsebp instances
	.venv/bin/lint-imports --no-cache

sanitize: setup
	sh .ci/sanitize -m pytest $(SANITIZE_TESTS)

bench: setup
	sh bench/netlib.sh

docs: setup
	NO_MKDOCS_2_WARNING=1 .venv/bin/python -m mkdocs build

wheel:
	sh .ci/wheel

mumps: setup
	@sh .ci/mumps

# The tests that are too heavy for `make test`.
integration: test-libraries test-mumps test-install test-versions

test-libraries: setup
	@sh .ci/libraries
	.venv/bin/python -m pytest tests/integration/libraries

test-mumps: mumps
	.venv/bin/python -m pytest tests/integration/mumps

test-install: setup wheel
	.venv/bin/python -m pytest tests/integration/install

test-versions: wheel
	sh .ci/versions oldest
	sh .ci/versions newest
