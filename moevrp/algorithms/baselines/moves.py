"""The moves on a string. Each makes the trial from the current string."""

from moevrp.algorithms.baselines.giant_tour import CURRENT, TRIAL, Walk, copy_string
from moevrp.engine.jit import inline, kernel


@inline
def _flip(walk: Walk, first: int, last: int) -> None:
    string = walk.strings[TRIAL]
    while first < last:
        string[first], string[last] = string[last], string[first]
        first, last = first + 1, last - 1


@kernel
def swap(walk: Walk, first: int, last: int) -> None:
    """Exchange two tokens."""
    copy_string(walk, CURRENT, TRIAL)
    walk.strings[TRIAL, first] = walk.strings[CURRENT, last]
    walk.strings[TRIAL, last] = walk.strings[CURRENT, first]


@kernel
def reverse(walk: Walk, first: int, last: int) -> None:
    """Mirror the tokens from `first` to `last`."""
    copy_string(walk, CURRENT, TRIAL)
    _flip(walk, first, last)


@kernel
def shift(walk: Walk, first: int, last: int, target: int) -> None:
    """Move the tokens from `first` to `last` to just beyond `target`, which lies outside them."""
    begin, middle, end = (target, first, last) if target < first else (first, last + 1, target)
    reverse(walk, begin, end)
    _flip(walk, begin, begin + end - middle)
    _flip(walk, begin + end - middle + 1, end)
