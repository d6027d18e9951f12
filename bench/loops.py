"""Times loops of edits and re-solves, with the same edits for sparsebp's `Solver` and for highspy.

    python bench/loops.py [LOOP...]

Each loop runs once on sparsebp to record its edits, since the two solvers may choose different vertices. The
edits are then replayed on both, and the fastest of three replays counts, without the first solve. Every value
must agree.
"""

import math
import os
import statistics
import sys
from pathlib import Path
from time import perf_counter

import highspy
import numpy as np
import scipy.sparse as sp

import sparsebp
from sparsebp.instances.planning import planning

DATA = Path(os.environ.get("SPARSEBP_DATA", "../shared/data"))


def netlib(name):
    return sparsebp.read(next(DATA.glob(f"netlib/{name}.*")))


class Recorder:
    """A `Solver` that lists the calls made to it."""

    def __init__(self, problem):
        self.start, self.calls, self._solver = problem, [], sparsebp.Solver(problem, crossover="on")
        self.first = self._solver.solve()

    def __getattr__(self, name):
        def call(*arguments):
            self.calls.append((name, arguments))
            return getattr(self._solver, name)(*arguments)

        return call


def column_generation(random):
    """Cutting stock, priced by a knapsack."""
    widths, roll = random.integers(20, 400, 80), 1000
    solver = Recorder(sparsebp.Problem(np.ones(80), np.diag(roll // widths), random.integers(10, 200, 80)))
    result = solver.first
    while True:
        best, last = np.zeros(roll + 1), np.zeros(roll + 1, int)
        for length in range(widths.min(), roll + 1):
            gains = np.where(widths <= length, best[np.maximum(length - widths, 0)] + result.row_duals, 0)
            best[length], last[length] = gains.max(), gains.argmax()
        if best[roll] < 1 + 1e-7:
            return solver
        pattern, length = np.zeros((80, 1)), roll
        while best[length] > 0:
            pattern[last[length]] += 1
            length -= widths[last[length]]
        solver.add_columns(np.ones(1), sp.csc_array(pattern), np.zeros(1), np.full(1, np.inf))
        result = solver.solve()


def cuts(random):
    """Kelley's method for a linear cost over many balls. Every tenth round deletes the slack cuts."""
    members = np.array([random.choice(200, 8, replace=False) for _ in range(150)])
    solver = Recorder(sparsebp.Problem(random.normal(size=200), np.ones((1, 200)), -50, 50, -1, 1))
    result = solver.first
    for turn in range(150):
        lengths = np.linalg.norm(result.x[members], axis=1)
        if turn % 10 == 9:
            solver.delete_rows(1 + np.flatnonzero(result.row_activities[1:] < 0.98))
        worst = np.argsort(-lengths)[:5]
        normals = result.x[members[worst]] / lengths[worst, None]
        rows = sp.csr_array((normals.ravel(), members[worst].ravel(), 8 * np.arange(6)), (5, 200))
        solver.add_rows(sp.csr_array(rows.toarray()), np.full(5, -np.inf), np.ones(5))
        result = solver.solve()
    return solver


def data_envelopment(random):
    """The efficiency of each of 500 units with 5 inputs and 4 outputs."""
    inputs, outputs, rows = random.uniform(1, 9, (5, 500)), random.uniform(1, 9, (4, 500)), np.arange(9)
    A = np.block([[inputs[:, :1], -inputs], [np.zeros((4, 1)), outputs]])
    solver = Recorder(sparsebp.Problem(np.eye(501)[0], A, np.r_[np.zeros(5), outputs[:, 0]]))
    for unit in range(1, 300):
        solver.set_entries(rows[:5], np.zeros(5, int), inputs[:, unit].copy())
        solver.set_row_bounds(rows[5:], outputs[:, unit].copy(), np.full(4, np.inf))
        solver.solve()
    return solver


def scenarios(random):
    """A plan whose right-hand sides change by up to 5%."""
    solver = Recorder(problem := planning(20))
    rows = np.flatnonzero(np.isfinite(problem.row_upper) & (problem.row_upper != 0))
    for _ in range(100):
        factors = random.uniform(0.95, 1.05, rows.size)
        solver.set_row_bounds(rows, problem.row_lower[rows] * factors, problem.row_upper[rows] * factors)
        solver.solve()
    return solver


def changed_costs(random):
    solver = Recorder(problem := netlib("25fv47"))
    for _ in range(100):
        columns = np.sort(random.choice(np.flatnonzero(problem.c > 0), 20, replace=False))
        solver.set_costs(columns, problem.c[columns] * random.uniform(1, 1.2, 20))
        solver.solve()
    return solver


def branching(random):
    """Depth first, on a set cover with a few knapsack rows."""
    cover = sp.random_array((150, 400), density=0.03, rng=random) != 0
    A = sp.vstack([cover, -random.integers(1, 20, (3, 400))])
    solver = Recorder(sparsebp.Problem(random.integers(1, 50, 400), A, [1] * 150 + [-260] * 3, upper=1))

    def visit(result):
        if (
            result.status != "optimal"
            or len(solver.calls) > 1000
            or (doubt := np.minimum(result.x, 1 - result.x)).max() < 1e-6
        ):
            return
        column = doubt.argmax(keepdims=True)
        for value in (1.0, 0.0):
            solver.set_bounds(column, np.full(1, value), np.full(1, value))
            visit(solver.solve())
        solver.set_bounds(column, np.zeros(1), np.ones(1))

    visit(solver.first)
    return solver


def flux_variability(random):
    """The range of each of 150 reactions in a sparse network in steady state, at 90% of its best growth."""
    rows, columns = 1200, 2000
    near = (np.arange(columns)[:, None] * rows // columns + random.integers(-12, 12, (columns, 3))) % rows
    S = sp.csc_array(
        (random.choice([-2.0, -1, -1, 1, 1, 2], near.size), near.ravel(), 3 * np.arange(columns + 1))
    )
    growth = np.zeros(columns)
    growth[random.choice(columns, 10)] = 1
    lower = np.where(random.random(columns) < 0.6, -1000.0, 0.0)
    solver = Recorder(sparsebp.Problem(-growth, S, 0, 0, lower, 1000))
    solver.add_rows(
        sp.csr_array(growth[None, :]), np.full(1, -0.9 * solver.first.objective), np.full(1, np.inf)
    )
    solver.set_costs(np.arange(columns), np.zeros(columns))
    for column in np.arange(150)[:, None]:
        for sign in (1.0, -1.0):
            solver.set_costs(column, np.full(1, sign))
            solver.solve()
        solver.set_costs(column, np.zeros(1))
    return solver


class Highs:
    """highspy's incremental calls under our names."""

    def __init__(self, problem, primal):
        self._highs = highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("simplex_strategy", 4 if primal else 1),
        ):
            highs.setOptionValue(option, value)
        highs.addVars(problem.c.size, problem.lower, problem.upper)
        highs.changeObjectiveOffset(problem.offset)
        highs.changeObjectiveSense(
            highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
        )
        self.set_costs(np.arange(problem.c.size), problem.c)
        self.add_rows(problem.A.tocsr(), problem.row_lower, problem.row_upper)

    def add_rows(self, A, lower, upper):
        self._highs.addRows(lower.size, lower, upper, A.nnz, A.indptr, A.indices, A.data)

    def add_columns(self, c, A, lower, upper):
        self._highs.addCols(c.size, c, lower, upper, A.nnz, A.indptr, A.indices, A.data)

    def delete_rows(self, which):
        self._highs.deleteRows(which.size, which)

    def set_costs(self, which, values):
        self._highs.changeColsCost(which.size, which, values)

    def set_bounds(self, which, lower, upper):
        self._highs.changeColsBounds(which.size, which, lower, upper)

    def set_row_bounds(self, which, lower, upper):
        self._highs.changeRowsBounds(which.size, which, lower, upper)

    def set_entries(self, rows, columns, values):
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._highs.changeCoeff(*entry)

    def solve(self):
        self._highs.run()
        self.solution = self._highs.getSolution()
        optimal = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        self.objective = self._highs.getObjectiveValue() if optimal else math.nan
        return self


def replay(solver, calls):
    solver.solve()
    values, started = [], perf_counter()
    for name, arguments in calls:
        if (result := getattr(solver, name)(*arguments)) is not None:
            values.append(result.objective)
    return (perf_counter() - started) / len(values), values


LOOPS = {
    loop.__name__: loop
    for loop in (
        column_generation,
        cuts,
        data_envelopment,
        scenarios,
        changed_costs,
        branching,
        flux_variability,
    )
}
# Here HiGHS runs each of its simplex methods, and the faster counts.
PRIMAL = ("column_generation", "changed_costs", "flux_variability")


def main(names):
    print("| Loop | Re-solves | sparsebp, ms | highspy, ms | Ratio |\n| --- | ---: | ---: | ---: | ---: |")
    ratios = []
    for name in names:
        loop, ours, theirs = LOOPS[name](np.random.default_rng(0)), math.inf, math.inf
        for _ in range(3):
            seconds, values = replay(sparsebp.Solver(loop.start, crossover="on", threads=1), loop.calls)
            ours = min(ours, seconds)
            for primal in {False, name in PRIMAL}:
                seconds, others = replay(Highs(loop.start, primal), loop.calls)
                theirs = min(theirs, seconds)
                np.testing.assert_allclose(values, others, rtol=1e-6, atol=1e-6)
        ratios.append(ours / theirs)
        title = name.replace("_", " ").capitalize()
        print(
            f"| {title} | {len(values)} | {1e3 * ours:.2f} | {1e3 * theirs:.2f} | {ratios[-1]:.2f} |",
            flush=True,
        )
    print(f"| Geometric mean | | | | {statistics.geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    main(sys.argv[1:] or list(LOOPS))
