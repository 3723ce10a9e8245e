"""The unit that a matrix states in its corner, its title or the name of its worksheet."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from moevrp.formats.text import log
from moevrp.formats.units import KM_PER, MINUTES_PER
from moevrp.model.errors import InputError, quoted

_SUBJECT = re.compile("dist|length|road|matrix|speed|time|duration|from")
_TIMES = re.compile(r"(?<![a-z])(?:travel|driv[a-z]*)?(?:times?|durations?)(?![a-z])")


def stated_unit(caption: str, units: Mapping[str, float]) -> str | None:
    """Find the unit in `miles`, `Distance (m)` or `road_km`, but none in `Miles Haulage`."""
    text = unicodedata.normalize("NFKC", caption[:200]).lower()
    words = re.findall(r"km/h|m/s|[^\W\d_]+", text)
    if len(words) > 1 and not _SUBJECT.search(text):
        words = re.findall(r"(?:[(\[]|\bin )\s*([a-z/]+)", text)
    elif len(words) > 1:
        words = [word for word in words if len(word) > 1 or _stands_apart(word, text)]
    return next((word for word in reversed(words) if word in units), None)


def _stands_apart(letter: str, text: str) -> bool:
    """The `m` of `(m)` or `in m`, not that of `M62`, nor the `s` of `Monday's`."""
    return bool(re.search(rf"(?:[(\[_/]|\bin ){letter}(?![^\W_])| {letter}$", text))


def scale_of(captions: Iterable[str], units: Mapping[str, float]) -> float | None:
    """The size of the first unit that is stated, if any is."""
    return next((units[u] for caption in captions if (u := stated_unit(caption, units))), None)


def times_caption(captions: list[str]) -> str | None:
    """The caption that says that a matrix holds travel times, if none says otherwise."""
    if scale_of(captions, KM_PER) or any("dist" in caption.lower() for caption in captions):
        return None
    return next(
        (c for c in captions if _TIMES.search(c.lower()) or stated_unit(c, MINUTES_PER)), None
    )


def check_not_times(captions: list[str], source: object) -> None:
    """Minutes do serve as km at 60 km/h. Seconds and hours never do."""
    if not (caption := times_caption(captions)):
        return
    found = f"{quoted(caption)} says that it holds travel times"
    if scale_of(captions, MINUTES_PER) not in (None, 1):
        raise InputError(f"{found}; give it as --times, not as --distances")
    log.warning("note: %s: %s; its numbers are taken as km. For times, use --times", source, found)


def check_not_lengths(captions: list[str]) -> None:
    """Refuse a matrix that is given as times, and says that it holds distances."""
    if scale_of(captions, MINUTES_PER) or any(_TIMES.search(c.lower()) for c in captions):
        return
    if caption := next(
        (c for c in captions if stated_unit(c, KM_PER) or "distance" in c.lower()), ""
    ):
        raise InputError(f"{quoted(caption)} says that it holds distances; give it as --distances")
