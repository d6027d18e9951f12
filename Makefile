# The recipes read these from the environment, so that a path may hold spaces and quotes.
export FILE = instances/refinery.mps
export SPARSEBP_DATA ?= ../shared/data

.PHONY: setup run test lint bench

# Installs what is missing and recompiles the kernels that changed; instant otherwise.
setup:
	@sh .ci/setup

run: setup
	.venv/bin/python -m sparsebp solve "$$FILE" --method stable --cross-check

test: setup
	.venv/bin/python -m pytest

lint: setup
	.venv/bin/python -m ruff check .
	.venv/bin/python -m ruff format --check .
	.venv/bin/python -m mypy sparsebp instances

bench: setup
	@test -d "$$SPARSEBP_DATA/netlib" || \
	    { echo "No $$SPARSEBP_DATA/netlib. Set SPARSEBP_DATA to the folder that holds netlib/." >&2; exit 2; }
	.venv/bin/python -m sparsebp bench "$$SPARSEBP_DATA/netlib" --time-limit 120
