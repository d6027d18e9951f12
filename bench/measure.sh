#!/bin/sh
# Measures the figures of docs/benchmarks.md. Run it from the top of a checkout, on an idle machine.
#
#     sh bench/measure.sh PART...
#
# A sweep goes on where it stopped, so delete its runs.jsonl to measure it again.
set -eu
export SPARSEBP_DATA="${SPARSEBP_DATA:-../shared/data}"
PATH="$PWD/.venv/bin:$PATH"
data=$SPARSEBP_DATA
nl=$data/nl

sweep() {
    out=$1
    shift
    sparsebp bench "$@" --out "$out"
    sparsebp report "$out"
    python bench/summary.py "$out"
}

generate() {
    mkdir -p build
    python -c "import sparsebp, sparsebp.instances.large as large; sparsebp.write(large.$1($2), 'build/$1-$2.mps')"
}

for part in "$@"; do
    case $part in
    miplib)
        sweep bench/miplib "$data/miplib" --solvers primal-dual,highs-simplex,highs-ipx,highs-hipo --time-limit 30
        ;;
    netlib)
        sh bench/netlib.sh
        python bench/summary.py bench/netlib
        ;;
    large)
        sweep bench/large "$data/kennington" "$data/large" --solvers primal-dual,highs-ipx,highs-hipo --time-limit 180
        ;;
    quadratic)
        sweep bench/maros-meszaros "$data/maros-meszaros" --solvers primal-dual,piqp --time-limit 60 --repeat 3
        ;;
    cones)
        sweep bench/cones "$data/cones" --solvers primal-dual,stable,clarabel --time-limit 30 --repeat 3
        ;;
    infeasible)
        sweep build/infeasible "$data/infeasible" --solvers primal-dual,stable,dikin,newton --time-limit 30
        ;;
    nonlinear)
        sweep bench/nonlinear "$nl/hs" "$nl/cute-small" "$nl/cute-large" "$nl/opf" tests/cases/nonlinear \
            --solvers primal-dual,newton,stable,ipopt --tol 1e-6 --time-limit 30
        ;;
    robustness)
        # It compares counts and not times, so two jobs may share the machine.
        python bench/robustness.py "$nl/hs" "$nl/cute-small" "$nl/cute-large" --seeds 2 --time-limit 30 --jobs 2 \
            --out build/copies --markdown bench/nonlinear/robustness.md
        ;;
    processes)
        # Needs the executable `ipopt` on the PATH. conda-forge has it.
        python bench/processes.py "$nl/cute-large" "$nl/opf" --repeat 1 --time-limit 30 \
            --markdown bench/nonlinear/processes.md
        ;;
    threads)
        # After the parts miplib and large.
        python bench/speed.py threads bench/miplib bench/large
        generate cover 40000
        generate pagerank 130000
        python bench/speed.py pdhg build/cover-40000.mps build/pagerank-130000.mps "$data"/large/dano3mip.* \
            "$data"/large/dbir2.* "$data"/large/nw14.* "$data"/large/tulipa-eu-168h.*
        ;;
    ranks)
        # Needs `make mumps`.
        generate cover 12000
        python bench/ranks.py build/cover-12000.mps "$data"/large/pds-40.*
        ;;
    *)
        echo "error: no part $part; choose from miplib, netlib, large, quadratic, cones, infeasible, nonlinear, robustness, processes, threads, ranks" >&2
        exit 2
        ;;
    esac
done
