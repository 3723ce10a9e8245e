"""The errors that a user can cause. The command line prints them without a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher, get_close_matches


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
    """The choice that looks most like `name`, if any is close. It may mean something else."""
    return next(iter(get_close_matches(name[:100], list(choices), 1, cutoff)), None)


def misspelt(name: str, choices: Iterable[str]) -> str | None:
    """The choice of which `name` is a slip of the keys. A look-alike of another meaning is none."""
    plain = {_letters(choice): choice for choice in choices}
    typed = _letters(name[:100])
    close = get_close_matches(typed, list(plain), 5)
    return next((plain[word] for word in close if _is_slip(typed, word)), None)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _is_slip(typed: str, word: str) -> bool:
    """Another first letter, a suffix or another number makes another name: OVRP, VRPB, shop 12."""
    numbers = [re.findall(r"\d+", text) for text in (typed, word)]
    if typed[:1] != word[:1] or (all(numbers) and numbers[0] != numbers[1]):
        return False
    if typed.startswith(word):
        return typed[len(word) :] in ("", "s", word[-1:])
    kept = sum(block.size for block in SequenceMatcher(None, typed, word).get_matching_blocks())
    return max(len(typed), len(word)) - kept <= 1 + (len(word) >= 8)


def unknown(kind: str, name: object, choices: Iterable[str]) -> str:
    """Say that a name is unknown, and give the one that was meant or else all of them."""
    choices = list(choices)
    close = misspelt(str(name), choices)
    advice = f"did you mean {close!r}?" if close else f"choose from {', '.join(choices[:30])}"
    return f"unknown {kind} {quoted(name)}; {advice}"
