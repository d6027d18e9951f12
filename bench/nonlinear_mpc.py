"""Counts iterations in nonlinear model predictive control, with CasADi's parameters, beside warm Ipopt.

    python bench/nonlinear_mpc.py

Both solvers see the same states, and start from their last solution with its multipliers. Ipopt runs with
each of several first values of μ, and the best counts. Every value must agree.
"""

import casadi as ca
import numpy as np

import sparsebp

STEPS, HORIZON, PERIOD = 60, 30, 0.1
PLANTS = {
    "Van der Pol oscillator": (lambda x, u: [(1 - x[1] ** 2) * x[0] - x[1] + u, x[0]], [0, 1]),
    "Pendulum": (lambda x, u: [x[1], ca.sin(x[0]) - 0.1 * x[1] + u], [0.6, 0.2]),
    "Two tanks": (lambda x, u: [1 + u - ca.sqrt(1 + x[0]), ca.sqrt(1 + x[0]) - ca.sqrt(1 + x[1])], [3, -0.5]),
}


def model(plant):
    """Euler's steps, with the present state as the parameter."""
    X, U, p = ca.SX.sym("x", 2, HORIZON), ca.SX.sym("u", HORIZON), ca.SX.sym("p", 2)
    before = ca.horzcat(p, X)
    rows = [X[:, k] - before[:, k] - PERIOD * ca.vertcat(*plant(before[:, k], U[k])) for k in range(HORIZON)]
    cost = ca.sumsqr(X) + 0.1 * ca.sumsqr(U)
    return {"x": ca.vertcat(ca.vec(X), U), "p": p, "f": cost, "g": ca.vertcat(*rows)}


def problem_of(nlp, state, limits):
    """Its functions read the array `state` at each call."""
    x, p, f, g = (nlp[key] for key in "xpfg")
    weight, y = ca.SX.sym("weight"), ca.SX.sym("y", g.numel())
    values, gradient, rows, jacobian = (
        ca.Function("part", [x, p], [part]) for part in (f, ca.gradient(f, x), g, ca.jacobian(g, x))
    )
    hessian = ca.Function("hessian", [x, p, weight, y], [ca.hessian(weight * f + ca.dot(y, g), x)[0]])
    return sparsebp.NonlinearProblem(
        lambda x: float(values(x, state)),
        np.zeros(limits.size),
        gradient=lambda x: gradient(x, state).full().ravel(),
        constraints=lambda x: rows(x, state).full().ravel(),
        jacobian=lambda x: jacobian(x, state).sparse(),
        hessian=lambda x, weight, y: hessian(x, state, weight, y).sparse(),
        row_lower=np.zeros(g.numel()),
        row_upper=0,
        lower=-limits,
        upper=limits,
    )


def ipopt(nlp, states, limits, mu):
    common = {"print_level": 0, "sb": "yes", "tol": 1e-8}
    warm = {f"warm_start_{name}": mu for name in ("bound_push", "mult_bound_push", "slack_bound_push")}
    warm |= {"warm_start_init_point": "yes", "mu_init": mu}
    cold, solver = (
        ca.nlpsol("ipopt", "ipopt", nlp, {"print_time": False, "ipopt": common | more}) for more in ({}, warm)
    )
    bounds = {"lbx": -limits, "ubx": limits, "lbg": 0, "ubg": 0}
    last = cold(p=states[0], **bounds)
    for state in states[1:]:
        last = solver(x0=last["x"], lam_x0=last["lam_x"], lam_g0=last["lam_g"], p=state, **bounds)
        yield solver.stats()["iter_count"], float(last["f"])


def main():
    print("| Plant | sparsebp | Ipopt | Ratio |\n| --- | ---: | ---: | ---: |")
    limits = np.append(np.full(2 * HORIZON, np.inf), np.full(HORIZON, 0.75))
    for name, (plant, first) in PLANTS.items():
        nlp, state, random = model(plant), np.array(first, float), np.random.default_rng(0)
        solver, states, results = sparsebp.Solver(problem_of(nlp, state, limits)), [], []
        for _ in range(STEPS):
            states.append(state.copy())
            results.append(solver.solve())
            state[:] = results[-1].x[:2] + 0.02 * random.normal(size=2)
        assert all(result.status == "optimal" for result in results)
        ours = np.mean([result.iterations for result in results[1:]])
        runs = [np.array(list(ipopt(nlp, states, limits, mu))).T for mu in (1e-3, 1e-5, 1e-7, 1e-9)]
        counts, values = min(runs, key=lambda run: run[0].sum())
        np.testing.assert_allclose([result.objective for result in results[1:]], values, 1e-6, 1e-6)
        print(f"| {name} | {ours:.1f} | {counts.mean():.1f} | {ours / counts.mean():.2f} |")


if __name__ == "__main__":
    main()
