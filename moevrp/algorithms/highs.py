"""Running HiGHS so that a deadline or Ctrl-C stops it."""

import math
import threading
import time
from typing import Any, NamedTuple

import highspy
import numpy as np

from moevrp.engine.arrays import Floats, Ints
from moevrp.model.errors import InputError

GRACE = 1.5  # seconds that a halted solver gets before its last incumbent is taken instead
PIVOTS = 3000  # of the simplex method, between looks at `halt`
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
    # On these models, sub-MIPs, restarts, strong branching and old cuts cost more than they save.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 10,
    "mip_lp_age_limit": 3,
}
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kInterrupt, _Status.kTimeLimit, _Status.kSolutionLimit)


class Matrices(NamedTuple):
    """row_lower <= matrix @ x <= row_upper and lower <= x <= upper, with some x whole."""

    matrix: Any  # sparse [row, column]
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    whole: Any  # [column] of bool


class Solved(NamedTuple):
    """`proven` with no `x` means infeasible. `duals` are the row prices of a linear program."""

    x: Floats | None
    proven: bool
    bound: float
    duals: Floats | None = None


def load(model: Matrices, cost: Floats, names: tuple[list[str], list[str]] | None = None) -> Any:
    """A HiGHS object that holds this minimisation."""
    lp, matrix = highspy.HighsLp(), model.matrix.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    if model.whole.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[whole] for whole in model.whole.tolist()]
    if names:
        lp.col_names_, lp.row_names_ = names
    highs = highspy.Highs()
    codes = [highs.setOptionValue(name, value) for name, value in OPTIONS.items()]
    if highspy.HighsStatus.kError in (*codes, highs.passModel(lp)):
        raise InputError("the instance's numbers are too large for HiGHS; use larger units")
    return highs


def minimise(
    model: Matrices,
    cost: Floats,
    halt: Ints | None = None,
    start: Floats | None = None,
    **options: Any,
) -> Solved:
    """Solve to optimality, or until `halt[0]` is set or a limit in `options` is reached."""
    if halt is not None and halt[0]:
        return Solved(None, False, -math.inf)
    highs = load(model, cost)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if (abandoned := _run(highs, np.zeros(1, np.int64) if halt is None else halt)) is not None:
        return abandoned
    return _solved(highs, bool(model.whole.any()))


def resolve(highs: Any, halt: Ints) -> bool:
    """Solve a loaded linear program from its last basis, a little at a time. True if optimal."""
    highs.setOptionValue("simplex_iteration_limit", PIVOTS)
    highs.setOptionValue("presolve", "off")  # with it, each run would start again
    while not halt[0]:
        highs.run()
        if highs.getModelStatus() != _Status.kIterationLimit:
            return bool(highs.getModelStatus() == _Status.kOptimal)
    return False


def still_running() -> bool:
    """Whether a solver that was given up on is still at work. Python would wait for it."""
    return any(thread.name == "highs" for thread in threading.enumerate())


def _solved(highs: Any, whole: bool) -> Solved:
    """Only "infeasible", and "optimal" with a feasible solution, are proofs.

    HiGHS also says "optimal" of a solution that breaks a row once its own scaling is undone.
    """
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status == _Status.kInfeasible:
        return Solved(None, True, math.inf)
    bound = info.mip_dual_bound if whole and status in _STOPPED else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solved(None, False, bound)
    if proven := status == _Status.kOptimal:
        bound = info.mip_dual_bound if whole else info.objective_function_value
    return Solved(np.array(solution.col_value), proven, bound, np.array(solution.row_dual))


def _run(highs: Any, halt: Ints) -> Solved | None:
    """Solve in a thread, which leaves this one free for signal handlers.

    HiGHS does not look for interrupts in every phase. If it is slow to stop, return its incumbent.
    """
    latest, stop = [Solved(None, False, -math.inf)], threading.Event()

    def poll(event: Any) -> None:
        event.interrupt(bool(halt[0]) or stop.is_set())

    def keep(event: Any) -> None:
        found = event.data_out
        latest[0] = Solved(np.array(found.mip_solution), False, found.mip_dual_bound)

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(keep)
    worker = threading.Thread(target=highs.run, name="highs", daemon=False)
    worker.start()
    give_up = math.inf
    try:
        while worker.is_alive() and time.monotonic() < give_up:
            worker.join(0.05)
            if halt[0]:
                give_up = min(give_up, time.monotonic() + GRACE)
    finally:
        stop.set()
    return latest[0] if worker.is_alive() else None
