#!/bin/sh
# The sweeps behind docs/study.md. They compare counts of iterations, not times, so two jobs may share the machine.
#
#     sh bench/study.sh [netlib] [others]
set -eu
export SPARSEBP_DATA="${SPARSEBP_DATA:-../shared/data}"
python=${PYTHON:-.venv/bin/python}
# Crossover would finish the runs on which a variant stalls, and hide what is being studied.
alone=crossover=off
defaults="dikin:$alone,newton:$alone,stable:$alone,stable:transform=1.5/quadratic:$alone,stable:tau=0.1/1/10/1000:$alone"
integrals="stable:transform=1.25:$alone,stable:integrator=integrals:transform=1.5/exponential:$alone"
integrals="$integrals,stable:transform=quadratic:tau=1:$alone"
euler="stable:integrator=euler:transform=quadratic/1.25:$alone,stable:integrator=euler:tau=0.1/1/10/1000:$alone"

sweep() { "$python" -m sparsebp bench --jobs "${JOBS:-2}" "$@"; }

[ $# != 0 ] || set -- netlib others
for part in "$@"; do
    case $part in
    netlib)
        sweep netlib --time-limit 60 --out build/study/netlib --solvers "$defaults,$integrals"
        # Most of these runs would use up any limit.
        sweep netlib --time-limit 2 --out build/study/netlib --solvers "$euler"
        "$python" bench/study_table.py build/study/netlib docs/figures/profiles.png
        ;;
    others)
        for set in kennington miplib; do
            sweep "$SPARSEBP_DATA/$set" --time-limit 5 --out "build/study/$set" --solvers "$defaults"
            "$python" bench/study_table.py "build/study/$set"
        done
        ;;
    *)
        echo "error: no part $part; choose from netlib, others" >&2
        exit 2
        ;;
    esac
done
