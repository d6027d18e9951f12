"""The rates of docs/study.md: how fast the trajectory of `stable` nears the solution, predicted and measured.

python bench/study_rates.py
"""

import numpy as np
from scipy import sparse

import sparsebp

ROWS, COLUMNS = 100, 300
# The error is compared at two times, given in units of the slowest mode's own time.
EXPONENTIAL_TIMES, POWER_TIMES = np.array([10, 14]), np.array([1e3, 1e4])


def nondegenerate_lp(seed):
    """An LP with its unique solution, and its least nonzero reduced cost."""
    random = np.random.default_rng(seed)
    A = sparse.random(ROWS, COLUMNS, density=0.03, random_state=random, data_rvs=random.standard_normal)
    A, basic = (A + 3 * sparse.eye(ROWS, COLUMNS)).tocsr(), np.arange(COLUMNS) < ROWS
    x, z = basic * random.uniform(1, 2, COLUMNS), ~basic * 10 ** random.uniform(seed - 3, 2, COLUMNS)
    b = A @ x
    return sparsebp.Problem(A.T @ random.standard_normal(ROWS) + z, A, b, b), x, z[~basic].min()


def decay(problem, solution, times, **options):
    """The logarithm of the factor by which ‖x - x*‖ falls between the two times."""
    path = sparsebp.trajectory(problem, np.ones(COLUMNS), times, method="stable", rtol=1e-13, **options)
    first, second = np.linalg.norm(path.x - solution, axis=1)
    return np.log(first / second)


def main():
    print("| θ | τ | Least reduced cost | Law | Predicted λ | Measured λ |")
    print("| --- | ---: | ---: | --- | ---: | ---: |")
    for seed in (0, 2):
        problem, solution, least = nondegenerate_lp(seed)
        for tau in (0.01, 1):
            times = EXPONENTIAL_TIMES / min(tau, least)
            rate = decay(problem, solution, times, transform=1, tau=tau) / np.ptp(times)
            print(f"| w | {tau} | {least:.3g} | e^(-λt) | {min(tau, least):.3g} | {rate:.3g} |")
    for power in (1.5, 1.75, 2):
        times = POWER_TIMES / least
        rate = decay(problem, solution, times, transform=power, tau=1) / np.ptp(np.log(times))
        print(f"| w^{power} | 1 | {least:.3g} | t^(-λ) | {1 / (power - 1):.3g} | {rate:.3g} |")


if __name__ == "__main__":
    main()
