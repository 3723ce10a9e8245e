"""The errors that a user can cause. The command line prints them without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file, field or option that cannot be used. The message names it and the cause."""


class InfeasibleError(RuntimeError):
    """No plan that keeps every rule exists, or none was found. The message says which, and why."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name, line or field in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(value: object) -> str:
    """A user's value as it may stand in a message: escaped, and cut short if long."""
    text = repr(value)
    return text if len(text) <= 50 else f"{text[:47]}..."


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `name` is most likely a misspelling of, if any is close."""
    return next(iter(get_close_matches(name[:100], list(choices), 1, cutoff)), None)


def unknown(kind: str, name: object, choices: Iterable[str]) -> str:
    """Say that a name is unknown, and give the nearest right one or else all of them."""
    choices = list(choices)
    close = nearest(str(name), choices)
    advice = f"did you mean {close!r}?" if close else f"choose from {', '.join(choices[:30])}"
    return f"unknown {kind} {quoted(name)}; {advice}"
