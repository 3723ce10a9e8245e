"""The output folder of a run, checked before any search time is spent."""

import itertools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from moevrp.model.errors import InputError
from moevrp.plots.outputs import FILES

CHECKPOINT = "checkpoint.npz"
DEFAULT_PARENT = Path("out")


@contextmanager
def claim_folder(
    folder: Path | None, name: str, *, overwrite: bool, resume: bool
) -> Iterator[Path]:
    """Yield a folder that can be written, and in which nothing is replaced unless that is asked.

    With no folder it is out/NAME, numbered if that is taken. One made here and left empty goes.
    """
    if folder is None:
        names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        options = (DEFAULT_PARENT / option for option in names)
        folder = next(option for option in options if overwrite or resume or not option.exists())
    with _as_output(folder):
        is_new = not folder.exists()
        _check_contents(folder, overwrite, resume)
        folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder)
    try:
        yield folder
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def check_writable(folder: Path) -> None:
    """Refuse a folder in which no file can be made."""
    with _as_output(folder):
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def _as_output(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used as the output folder ({error.strerror})"
        ) from None


def _check_contents(folder: Path, overwrite: bool, resume: bool) -> None:
    if blocked := [name for name in (*FILES, CHECKPOINT) if (folder / name).is_dir()]:
        raise InputError(f"{folder / blocked[0]}: is a folder, so that file cannot be written")
    if overwrite or resume:
        return
    if (folder / CHECKPOINT).exists():
        raise InputError(
            f"{folder}: holds an unfinished run; use --resume to continue it, or --overwrite"
        )
    if taken := [name for name in FILES if (folder / name).exists()]:
        raise InputError(
            f"{folder}: holds an earlier result ({taken[0]}); use --overwrite or another --out"
        )
