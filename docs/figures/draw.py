"""Draw the figures of docs/explanation/paper.md into this directory: python docs/figures/draw.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import sparsebp
from sparsebp.solving.analysis.trajectory import trajectory

TARGET, SOLUTION = np.array([2.0, -1.0]), np.array([1.0, 0.0])


def circle(x0, lower=0):
    """The point of the unit circle nearest to TARGET. With x ≥ 0 it is SOLUTION."""
    return sparsebp.NonlinearProblem(
        lambda x: (x - TARGET) @ (x - TARGET) / 2,
        x0,
        gradient=lambda x: x - TARGET,
        constraints=lambda x: [x @ x],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, weight, y: (weight + 2 * y[0]) * np.eye(2),
        row_lower=[1],
        row_upper=[1],
        lower=lower,
    )


def plane(axes, title):
    angle = np.linspace(0, 2 * np.pi, 200)
    axes.plot(np.cos(angle), np.sin(angle), color="0.6", linestyle="--")
    axes.set(title=title, aspect="equal", xlim=(-0.2, 1.8), ylim=(-0.8, 1.5), xlabel="$x_1$", ylabel="$x_2$")


def trajectories(panels):
    times = np.r_[0, np.geomspace(0.01, 100, 200)]
    titles = {None: "no bounds [3]", "quadratic": "quadratic [21]", "exponential": "exponential [22]"}
    for axes, (transform, title) in zip(panels, titles.items(), strict=True):
        plane(axes, title)
        if transform:
            axes.fill([-1, 0, 0, 2, 2, -1], [2, 2, 0, 0, -1, -1], color="0.92")
        for x0 in ([0.2, 1.3], [0.9, 1.3], [1.6, 0.9], [0.15, 0.6], [0.3, 0.2]):
            path = trajectory(circle(x0, 0 if transform else None), x0, times, transform=transform, rtol=1e-6)
            axes.plot(*path.x.T, marker="o", markevery=[0], markersize=4)
        axes.plot(*(SOLUTION if transform else TARGET / np.linalg.norm(TARGET)), "k*", markersize=10)


def drift(panels):
    problem = circle([0, 1], lower=None)
    for axes, tau in zip(panels, (0, 3), strict=True):
        runs = (sparsebp.solve(problem, "stable", tau=tau, step=0.25, max_iterations=k) for k in range(25))
        plane(axes, f"τ = {tau}, h = 0.25")
        axes.plot(*np.array([run.x for run in runs]).T, marker="o", markersize=4)
        axes.plot(*TARGET / np.linalg.norm(TARGET), "k*", markersize=10)


def rates(axes):
    problem = circle([1.1, 0.2])
    for method, step, steps, equation in (("stable", 0.5, 30, 24), ("newton", 1, 6, 47)):
        options = {"transform": "quadratic", "step": step, "tol": 1e-16}
        points = [sparsebp.solve(problem, method, max_iterations=k, **options).x for k in range(steps)]
        errors = np.maximum(np.linalg.norm(points - SOLUTION, axis=1), 1e-16)
        axes.semilogy(errors, marker="o", markersize=4, label=f"{method} [{equation}], h = {step}")
    axes.set(xlabel="iteration", ylabel="distance from the solution")
    axes.legend()


if __name__ == "__main__":
    for draw, count, width in ((trajectories, 3, 9), (drift, 2, 6.2), (rates, 1, 5.5)):
        figure, panels = plt.subplots(1, count, figsize=(width, 3.5), layout="constrained")
        draw(panels)
        figure.savefig(Path(__file__).with_name(f"{draw.__name__}.png"), dpi=80)
