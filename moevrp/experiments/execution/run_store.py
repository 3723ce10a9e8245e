"""The saved runs of a study."""

import json
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from moevrp.experiments.execution.jobs import Record
from moevrp.formats.atomic import atomic
from moevrp.formats.study_file import load_study
from moevrp.model.errors import InputError
from moevrp.results.result import load

RUNS = "runs"
_INFEASIBLE_FORMAT = "moevrp-infeasible-run/1"


class RunStore:
    """The folder `runs`: NAME.nc for a run with a front, NAME.json for one that found no plan.

    A failed run leaves no file, so it is tried again next time.
    """

    def __init__(self, out: Path, summary: str, overwrite: bool) -> None:
        self._out = out
        try:
            if not overwrite:
                self._check_earlier_output(summary)
            (out / RUNS).mkdir(parents=True, exist_ok=True)
            for folder in (out, out / RUNS):
                tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(f"{out}: cannot be written ({error.strerror or error})") from error

    def _check_earlier_output(self, summary: str) -> None:
        """A summary may be rewritten, since its runs stay; what cannot be made again may not."""
        earlier = [
            name for name in ("result.nc", "study.nc", "sweep.nc") if (self._out / name).exists()
        ]
        if summary in earlier and (self._out / RUNS).is_dir():
            load_study(self._out / summary)  # refuses one from a newer version
        elif earlier:
            raise InputError(
                f"{self._out}: already holds {earlier[0]}. Choose another folder, or --overwrite."
            )

    def load(self, name: str) -> Record | None:
        """Return a saved run, or None if it is absent or damaged."""
        with suppress(InputError):
            file = f"{RUNS}/{name}.nc"
            return replace(Record.of(load(self._out / file)), file=file)
        with suppress(OSError, ValueError, TypeError):
            fields = dict(json.loads((self._out / RUNS / f"{name}.json").read_bytes()))
            if fields.pop("format", None) == _INFEASIBLE_FORMAT:
                return Record("infeasible", **fields)
        return None

    def save(self, name: str, record: Record, contents: bytes | None) -> Record:
        """Write a run's file, and return its record with the file named."""
        if contents is not None:
            record = replace(record, file=f"{RUNS}/{name}.nc")
            with atomic(self._out / record.file) as temporary:
                temporary.write_bytes(contents)
        elif record.status == "infeasible":
            kept = ("message", "seconds", "evaluations", "generations")
            fields = {"format": _INFEASIBLE_FORMAT} | {key: getattr(record, key) for key in kept}
            with atomic(self._out / RUNS / f"{name}.json") as temporary:
                temporary.write_text(json.dumps(fields))
            (self._out / RUNS / f"{name}.nc").unlink(missing_ok=True)
        return record
