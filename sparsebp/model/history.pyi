from sparsebp.model.result import Iteration

def iteration(
    number: int,
    objective: float,
    primal: float,
    dual: float,
    gap: float,
    step: float,
    seconds: float,
    tau: float,
    residual: float | None,
) -> Iteration: ...
