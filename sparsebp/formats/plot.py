"""A picture of a solve's convergence. matplotlib is optional, and loads on first use."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.formats.output import write_atomically
from sparsebp.model.result import Iteration, Result

_FORMATS = ("png", "svg", "pdf")
_MEASURES = ("primal_residual", "dual_residual", "gap")
# With more iterations than this, the markers would run together.
_MOST_MARKERS = 100
# The predicted residual is drawn down to this share of the first, which rounding error hides.
_LEAST_DECAY = 1e-18


def check_plot(path: str) -> str:
    """The format that the path asks for. Raises InputError if it cannot be drawn."""
    kind = Path(path).suffix[1:].lower() or _FORMATS[0]
    if kind not in _FORMATS:
        raise InputError(f"a plot must be one of {', '.join(_FORMATS)}, not {kind}", path)
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise InputError(
            "--plot needs matplotlib, which is the extra `plot` (pip install matplotlib)"
        ) from None
    return kind


def write_plot(path: str, name: str, result: Result) -> None:
    kind, picture = check_plot(path), io.BytesIO()
    draw(name, result).savefig(picture, format=kind, dpi=150)
    write_atomically(path, picture.getvalue())


def draw(name: str, result: Result) -> Any:
    """The residuals and the gap on a logarithmic scale, above the objective.

    The paper's methods get a second column, with h, τ and the decay of the residual.
    """
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    columns = 1 if result.method == "primal-dual" else 2
    figure = Figure(figsize=(1 + 6 * columns, 6), layout="constrained")
    grid = figure.subplots(2, columns, sharex=True, squeeze=False, height_ratios=(2, 1))
    errors, objective = grid[:, 0]
    numbers = [row.number for row in result.history]
    marker = "." if len(numbers) <= _MOST_MARKERS else ""
    for measure in _MEASURES:
        values = np.array([getattr(row, measure) for row in result.history])
        label = measure.replace("_", " ") + ("" if values.any() else " (zero throughout)")
        errors.plot(numbers, np.where(values > 0, values, np.nan), marker=marker, label=label)
    errors.axhline(result.tol, color="grey", linestyle="--", label="tolerance")
    errors.set(yscale="log", ylabel="relative error")
    errors.set_title(f"{name or 'model'}: {result.method}, {result.status}", parse_math=False)
    errors.legend()
    objective.plot(numbers, [row.objective for row in result.history], marker=marker, color="black")
    objective.set(xlabel="iteration", ylabel="objective")
    objective.xaxis.set_major_locator(MaxNLocator(integer=True))
    if columns == 2:
        _draw_decay(grid[0, 1], grid[1, 1], result.history, marker)
    return figure


def _draw_decay(decay: Any, steps: Any, history: list[Iteration], marker: str) -> None:
    """‖g(x)‖ beside ‖g(x₀)‖ exp(-∫τ dt) of [7], above h and τ."""
    numbers = [row.number for row in history]
    h, tau, residual = (
        np.array([getattr(row, name) for row in history], float) for name in ("step", "tau", "residual_norm")
    )
    predicted = residual[:1] * np.exp(-np.cumsum(h * np.where(h > 0, tau, 0.0)))
    predicted[predicted < _LEAST_DECAY * residual[:1]] = np.nan
    curves = (
        (decay, residual, "residual of the rows", "-"),
        (decay, predicted, "exp(-τt) times the first", "--"),
        (steps, h, "h", "-"),
        (steps, tau, "τ", "--"),
    )
    for axes, values, label, line in curves:
        shown = np.where((values > 0) & np.isfinite(values), values, np.nan)
        axes.plot(numbers, shown, line, marker=marker, label=label)
        if not np.isnan(shown).all():
            axes.set_yscale("log")
        axes.legend()
    decay.set(ylabel="2-norm")
    steps.set(xlabel="iteration")
