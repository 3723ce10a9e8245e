"""Whether a search is still getting anywhere, judged from its history."""

from collections.abc import Sequence

import numpy as np

from moevrp.algorithms.protocol import Snapshot
from moevrp.results.formatting import percent
from moevrp.results.indicators import indicators

QUIET_SECONDS = 1.0  # at least, and at least as long as it took to get there
QUIET_EVALUATIONS = 200  # times the customers squared, which is about the number of moves
NO_GAIN, SLIGHT_GAIN = 1e-4, 1e-3  # of the hypervolume, or of a lone plan's values


def has_converged(history: Sequence[Snapshot], customers: int) -> bool:
    """Whether the front has gained nothing for long enough to stop."""
    if not history:
        return False
    now = history[-1]
    seconds = now.seconds - max(QUIET_SECONDS, now.seconds / 2)
    evaluations = now.evaluations - QUIET_EVALUATIONS * customers**2
    earlier = [one for one in history if one.seconds <= seconds and one.evaluations <= evaluations]
    return bool(earlier) and _gain(earlier[-1], now) < NO_GAIN


def outlook(history: Sequence[Snapshot], stopped_early: bool) -> str:
    """A sentence on whether a longer run would find more."""
    now = history[-1]
    if stopped_early:
        return f"Stopped after {now.seconds:.1f} s, as the front was no longer improving."
    earlier = [one for one in history if one.seconds <= 0.75 * now.seconds]
    gain = _gain(earlier[-1], now) if earlier else 1.0
    if gain < SLIGHT_GAIN:
        return f"The front hardly changed in the last quarter of {now.seconds:.0f} s."
    what = "hypervolume" if len(now.front) > 1 else "best value"
    return (
        f"Still improving after {now.seconds:.0f} s: the {what} gained {percent(gain)} in the last "
        "quarter. A longer run (--time) should find better plans."
    )


def _gain(earlier: Snapshot, now: Snapshot) -> float:
    if not len(earlier.front) or not len(now.front):
        return 1.0
    if len(now.front) == 1:
        before = earlier.front.min(axis=0)
        return float(((before - now.front) / np.maximum(before, 1e-300)).max())
    return 1 - float(indicators(earlier.front, now.front).hypervolume_ratio)
