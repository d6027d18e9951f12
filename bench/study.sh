#!/bin/sh
# The sweep behind docs/study.md. It compares counts of iterations, not times, so two jobs may share the machine.
set -eu
out=${1:-build/study}
export SPARSEBP_DATA="${SPARSEBP_DATA:-../shared/data}"

.venv/bin/python -m sparsebp bench netlib --time-limit 2 --jobs 2 --out "$out" --solvers \
    dikin,stable,stable:tau=0.1/1/10/1000,stable:transform=quadratic,stable:tau=1:step=0.01/1
.venv/bin/python -m sparsebp report "$out"
