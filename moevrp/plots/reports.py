"""report.html: one file that works offline, for a result or a study."""

import base64
import io
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes

from moevrp._version import __version__
from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError
from moevrp.plots import canvas, explorer, fronts, runs, studies
from moevrp.results import printing
from moevrp.results.formatting import STATUS, counted, lowest_of
from moevrp.results.indicators import INDICATORS, NORMALISATION
from moevrp.results.result import Result, load

Page = dict[str, Any]
MOST_INSTANCES = 12  # of a study, that get figures and plans of their own


def report(
    source: Result | xr.Dataset,
    path: str | os.PathLike[str],
    *,
    folder: str | os.PathLike[str] | None = None,
) -> None:
    """Write the interactive report of a result or a study.

    A study's plans are in its runs' own files: give the `folder` that `compare` wrote, or the
    report has the tables and figures alone.
    """
    page = _result_page(source) if isinstance(source, Result) else _study_page(source, folder)
    templates = Environment(
        loader=PackageLoader("moevrp.plots", "page"), autoescape=True, undefined=StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    data = {"style": explorer.STYLE, "cases": page.pop("cases")}
    html = templates.get_template("report.html").render(data=data, version=__version__, **page)
    with atomic(path) as temporary:
        temporary.write_text(html, encoding="utf-8", errors="replace")


def _result_page(result: Result) -> Page:
    instance, settings, data = result.instance, result.settings, result.dataset
    reference = None
    if "reference_front" in data:
        values = dict(zip(result.objectives, data["reference_front"].values.T, strict=True))
        reference = _reference(runs.reference_label(result), values)
    facts = [
        f"{instance.model} model",
        counted(instance.customers, "customer"),
        f"{counted(len(result), 'plan')} by {result.algorithm}",
        STATUS.get(result.status, result.status),
    ]
    if instance.stations:
        facts.insert(2, counted(len(instance.stations), "station"))
    if (depots := len(instance.depots)) > 1:
        facts.insert(2, counted(depots, "depot"))
    if "seconds" in settings:
        facts.append(
            f"{settings['seconds']:.1f} s" + ", interrupted" * bool(settings.get("interrupted"))
        )
    figures = []
    if len(result.objectives) > 2:
        figures.append(_figure("All objectives in parallel coordinates", fronts.parallel(result)))
    if data.sizes["snapshot"] > 1:
        figures.append(_figure("Hypervolume over the search", studies.convergence(result)))
    listings = [printing.abatement_listing(result), _indicators(result)]
    run = {"seed": result.seed, **settings, **json.loads(data.attrs["versions"])}
    return {
        "title": instance.name,
        "facts": facts,
        "notes": result.notes,
        "cases": [
            explorer.case(instance.name, {result.algorithm: result}, reference, explorer.LEG_BUDGET)
        ],
        "lead": [],
        "tables": [_typeset(listing) for listing in listings if listing],
        "figures": figures,
        "folded": [
            _typeset(printing.front_listing(result, len(result))._replace(title="All plans")),
            _pairs("Settings and versions", "Setting", run),
        ],
    }


def _indicators(result: Result) -> printing.Listing | None:
    data = result.dataset
    if "reference_front" not in data:
        return None
    values = {
        about.long_name: f"{float(data[name]):.4f}"
        for name, about in INDICATORS.items()
        if name != "gap"
    }
    gaps = dict(zip(result.objectives, data["end_gap"].values, strict=True))
    gaps[data["gap"].attrs["measure"]] = float(data["gap"])
    for name, gap in gaps.items():
        values[f"Gap in the {lowest_of(name)}"] = f"{gap:.2f}%" if np.isfinite(gap) else "none"
    title = f"Against the {runs.reference_label(result)}"
    return _pairs(title, "Indicator", values)._replace(note=NORMALISATION)


def _typeset(listing: printing.Listing) -> printing.Listing:
    header, *rows = [list(map(canvas.subscripted, row)) for row in (listing.header, *listing.rows)]
    return printing.Listing(canvas.subscripted(listing.title), header, rows, listing.note)


def _pairs(title: str, key: str, values: Mapping[str, Any]) -> printing.Listing:
    rows = [[name, f"{v:.6g}" if isinstance(v, float) else str(v)] for name, v in values.items()]
    return printing.Listing(title, [key, "Value"], rows)


def _study_page(study: xr.Dataset, folder: str | os.PathLike[str] | None) -> Page:
    from moevrp.experiments.tables import study_tables

    runs.one_instance(study, None)
    names = study["instance"].values.tolist()
    shown = names[:MOST_INSTANCES]
    notes = []
    if len(shown) < len(names):
        notes.append(
            f"Only the first {len(shown)} instances have their own figures and plans here. "
            "Draw any other with: moevrp plot STUDY --instance NAME"
        )
    budget = 2 * explorer.LEG_BUDGET // len(shown)
    cases = [_study_case(study, name, Path(folder), budget, notes) for name in shown if folder]
    limits = [f"{v:g} {k}" for k, v in json.loads(study.attrs["budget"]).items() if v is not None]
    tables = study_tables(study)
    return {
        "title": "Comparison of algorithms",
        "facts": [
            *(counted(study.sizes[dim], dim) for dim in ("instance", "algorithm", "seed")),
            f"each run: {' or '.join(limits).replace(' time', ' s')}",
        ],
        "notes": notes,
        "cases": [case for case in cases if case],
        "lead": tables[:1],
        "tables": tables[1:],
        "figures": list(_study_figures(study, shown)),
        "folded": [
            _pairs("Settings", "Algorithm", study["settings"].to_series().to_dict()),
        ],
    }


def _study_case(
    study: xr.Dataset, name: str, folder: Path, budget: int, notes: list[str]
) -> Page | None:
    case = runs.one_instance(study, name)
    results = {}
    for algorithm, run in runs.median_runs(case).items():
        try:
            results[f"{algorithm}, seed {run['seed'].item()}"] = load(folder / run["file"].item())
        except InputError:
            notes.append(f"The plans of {algorithm} on {name} are missing from the study's folder.")
    reference = None
    if case["reference_kind"].item() == "exact":
        reference = _reference("exact front", runs.columns(case["reference_front"]))
    return explorer.case(name, results, reference, budget) if results else None


def _study_figures(study: xr.Dataset, shown: list[str]) -> Iterator[Page]:
    yield _figure("Hypervolume ratio by algorithm", studies.boxes(study))
    yield _figure("Gap by algorithm", studies.boxes(study, "gap"))
    for name in shown:
        yield _figure(f"{name}: convergence", studies.convergence(study, instance=name))
        if len(runs.objectives(runs.one_instance(study, name))) > 1:
            yield _figure(f"{name}: attainment surfaces", studies.attainment(study, instance=name))


def _reference(label: str, values: Mapping[str, np.ndarray]) -> Page:
    return {"label": label, "values": {name: column.tolist() for name, column in values.items()}}


def _figure(description: str, ax: Axes) -> Page:
    image = io.BytesIO()
    with canvas.rendering(ax) as figure:
        figure.savefig(image, format="svg", metadata={"Date": None})
    return {"description": description, "svg": base64.b64encode(image.getvalue()).decode()}
