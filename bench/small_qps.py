"""Times series of small QPs beside PIQP: linear model predictive control, and a batch for `solve_many`.

    python bench/small_qps.py

Both solvers get the same numbers and the tolerances of the other benchmarks. The fastest of five runs counts,
and every value must agree.
"""

from time import perf_counter

import numpy as np
import piqp
import scipy.sparse as sp

import sparsebp

STEPS, BATCH, REPEATS = 100, 300, 5


def control(states, inputs, horizon, random):
    """The QP of one step, whose first rows fix the initial state; and the matrices of the plant."""
    F = np.eye(states) + 0.2 * random.normal(size=(states, states)) / states**0.5
    F /= np.abs(np.linalg.eigvals(F)).max()
    G = random.normal(size=(states, inputs))
    dynamics = sp.kron(sp.eye_array(horizon + 1, k=-1), F) - sp.eye_array(states * (horizon + 1))
    A = sp.hstack([dynamics, sp.kron(sp.eye_array(horizon + 1, horizon, k=-1), G)], format="csc")
    A.eliminate_zeros()
    is_state = np.arange(A.shape[1]) < A.shape[0]
    limits, Q = np.where(is_state, 50, 0.5), sp.diags_array(np.where(is_state, 1, 0.1))
    return sparsebp.Problem(np.zeros(A.shape[1]), A, 0, 0, -limits, limits, Q=Q), F, G


def peer(kind):
    solver = kind()
    solver.settings.eps_abs, solver.settings.eps_rel = 1e-8, 1e-9
    return solver


def controlled(*sizes):
    random = np.random.default_rng(0)
    problem, F, G = control(*sizes, random)
    rows, solver = np.arange(len(F)), sparsebp.Solver(problem, threads=1)
    state, states = 3 * random.normal(size=len(F)), []
    for _ in range(STEPS):
        states.append(state)
        solver.set_row_bounds(rows, -state, -state)
        action = solver.solve().x[problem.A.shape[0] :][: G.shape[1]]
        state = F @ state + G @ action + 0.5 * random.normal(size=len(F))
    other, b = peer(piqp.SparseSolver), np.zeros(problem.A.shape[0])
    Q, A = sp.csc_matrix(problem.Q), sp.csc_matrix(problem.A)
    other.setup(Q, problem.c, A, b, x_l=problem.lower, x_u=problem.upper)

    def ours():
        for state in states:
            solver.set_row_bounds(rows, -state, -state)
            yield solver.solve().objective

    def theirs():
        for state in states:
            b[rows] = -state
            other.update(b=b)
            other.solve()
            yield other.result.info.primal_obj

    return f"Linear MPC, {problem.c.size} variables", ours, theirs


def batch():
    random, problems = np.random.default_rng(0), []
    for _ in range(BATCH):
        R, c, A = random.normal(size=(10, 10)), random.normal(size=10), random.normal(size=(5, 10))
        problems.append(sparsebp.Problem(c, A, None, random.uniform(0, 1, 5), -1, 1, Q=R.T @ R / 10))
    given = [(sp.csc_matrix(each.Q), each.c, sp.csc_matrix(each.A), each) for each in problems]

    def theirs():
        for Q, c, A, each in given:
            other = peer(piqp.SparseSolver)
            other.setup(Q, c, G=A, h_u=each.row_upper, x_l=each.lower, x_u=each.upper)
            other.solve()
            yield other.result.info.primal_obj

    def ours():
        return [result.objective for result in sparsebp.solve_many(problems, threads=1)]

    return f"`solve_many`, {BATCH} QPs of 10 variables", ours, theirs


def timed(run):
    started = perf_counter()
    values = list(run())
    return (perf_counter() - started) / len(values), values


def main():
    print("| Series | sparsebp, ms | PIQP, ms | Ratio |\n| --- | ---: | ---: | ---: |")
    for title, ours, theirs in (controlled(4, 2, 10), controlled(12, 4, 30), batch()):
        runs = [(timed(ours), timed(theirs)) for _ in range(REPEATS)]
        (first, values), (second, others) = (min(side) for side in zip(*runs, strict=True))
        np.testing.assert_allclose(values, others, rtol=1e-6, atol=1e-6)
        print(f"| {title} | {1e3 * first:.2f} | {1e3 * second:.2f} | {first / second:.2f} |", flush=True)


if __name__ == "__main__":
    main()
