"""The moves on a string. Each makes the trial from the current string."""

from moevrp.algorithms.classic.walk import CURRENT, TRIAL, Walk, copy_string
from moevrp.engine.jit import inline, kernel


@inline
def _flip(w: Walk, first: int, last: int) -> None:
    string = w.strings[TRIAL]
    while first < last:
        string[first], string[last] = string[last], string[first]
        first, last = first + 1, last - 1


@kernel
def swap(w: Walk, first: int, last: int) -> None:
    """Exchange two tokens."""
    copy_string(w, CURRENT, TRIAL)
    w.strings[TRIAL, first] = w.strings[CURRENT, last]
    w.strings[TRIAL, last] = w.strings[CURRENT, first]


@kernel
def reverse(w: Walk, first: int, last: int) -> None:
    """Mirror the tokens from `first` to `last`."""
    copy_string(w, CURRENT, TRIAL)
    _flip(w, first, last)


@kernel
def shift(w: Walk, first: int, last: int, target: int) -> None:
    """Move the tokens from `first` to `last` to just beyond `target`, which lies outside them."""
    begin, middle, end = (target, first, last) if target < first else (first, last + 1, target)
    reverse(w, begin, end)
    _flip(w, begin, begin + end - middle)
    _flip(w, begin + end - middle + 1, end)
