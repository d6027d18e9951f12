#!/bin/sh
# `make bench`: sweep Netlib and write the report. Run it from the top of the checkout.
set -eu
python=.venv/bin/python
out=bench/netlib

[ -n "${SPARSEBP_DATA:-}" ] && [ -d "$SPARSEBP_DATA/netlib" ] || "$python" -m sparsebp fetch netlib

# HiGHS's interior solvers run crossover by default and ours do not, so both sides run both ways.
interior=primal-dual,stable,dikin,highs-ipx,highs-hipo
vertex=primal-dual:crossover=on,highs-ipx:crossover=on,highs-hipo:crossover=on,highs-simplex
"$python" -m sparsebp bench netlib --solvers "$interior,$vertex" --time-limit 30 --repeat 2 --out "$out"
"$python" -m sparsebp report "$out"
