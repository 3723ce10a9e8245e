"""Whether the algorithms of a study differ: medians, Friedman ranks and pairwise tests.

All algorithms get a Friedman test, and each pair a Wilcoxon signed-rank test, Holm-corrected.
"""

import warnings
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np
import xarray as xr

from moevrp.model.errors import InputError
from moevrp.results.indicators import INDICATORS, Points

ALPHA = 0.05
MIN_BLOCKS = 6
"""With fewer, even a pair in which one side always wins has a two-sided p above 0.05."""
_DECIMALS = 9  # values that agree this far are tied


def summarise(
    study: xr.Dataset,
    indicator: str = "hypervolume_ratio",
    *,
    blocks: Literal["run", "instance"] = "run",
) -> xr.Dataset:
    """Summarise and test one indicator of a study.

    Returns `median`, `q1`, `q3` and `runs` by instance and algorithm, `mean_rank` by algorithm (1
    is best), `friedman_p`, and `wins` and `p_holm` by algorithm and other. What cannot be tested is
    NaN, and the attribute `note` says why. A run without a value ranks last.

    Args:
        study: From `compare` or `load_study`.
        indicator: One of its indicators, "seconds", or "certified_gap" if it was bounded.
        blocks: Within which algorithms are ranked. A "run" is one seed of one instance, and
            conclusions then hold for these instances. An "instance" is the median over its seeds,
            which supports conclusions about instances like these.
    """
    if indicator not in (*INDICATORS, "seconds", "certified_gap") or indicator not in study:
        raise InputError(f"indicator: {indicator!r} is not one of {', '.join(INDICATORS)}, seconds")
    if blocks not in ("run", "instance"):
        raise InputError(f"blocks: must be 'run' or 'instance', not {blocks!r}")
    values = study[indicator].reset_coords(drop=True)
    absent = [dim for dim in ("instance", "algorithm", "seed") if dim not in values.dims]
    values = values.expand_dims(absent).transpose("instance", "seed", "algorithm")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # an algorithm may have no value at all
        quartiles = np.nanquantile(values.values, [0.25, 0.5, 0.75], axis=1)
    higher = indicator in INDICATORS and INDICATORS[indicator].higher_is_better
    losses = _losses(-values.values if higher else values.values, blocks)
    cell, pair = ("instance", "algorithm"), ("algorithm", "other")
    labels = values["algorithm"].values
    return xr.Dataset(
        {
            **{name: (cell, q) for name, q in zip(("q1", "median", "q3"), quartiles, strict=True)},
            "runs": values.count("seed"),
            "mean_rank": ("algorithm", _mean_ranks(losses)),
            "friedman_p": _friedman(losses),
            "wins": (pair, (losses[:, :, None] < losses[:, None, :]).sum(axis=0)),
            "p_holm": (pair, _pairwise(losses)),
        },
        coords={"other": labels},
        attrs={"indicator": indicator, "blocks": len(losses), "note": _note(*losses.shape)},
    )


def holm(p_values: Points) -> Points:
    """Adjust p-values for multiple tests by Holm's step-down method."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _losses(values: Points, blocks: str) -> Points:
    """[block, algorithm] from [instance, seed, algorithm], in which lower is better."""
    known = ~np.isnan(values)
    last = values[known].max() + np.ptp(values[known]) + 1 if known.any() else 0
    filled = np.where(known, values, last)
    if blocks == "instance":
        return np.median(filled, axis=1)[known.any(axis=(1, 2))].round(_DECIMALS)
    return filled[known.any(axis=2)].round(_DECIMALS)


def _mean_ranks(losses: Points) -> Points:
    from scipy.stats import rankdata

    return (
        rankdata(losses, axis=1).mean(axis=0) if len(losses) else np.full(losses.shape[1], np.nan)
    )


def _friedman(losses: Points) -> float:
    from scipy.stats import friedmanchisquare

    blocks, algorithms = losses.shape
    if algorithms < 3 or blocks < MIN_BLOCKS:
        return np.nan
    return float(friedmanchisquare(*losses.T).pvalue) if np.ptp(losses, axis=1).any() else 1.0


def _pairwise(losses: Points) -> Points:
    from scipy.stats import wilcoxon

    blocks, algorithms = losses.shape
    table = np.full((algorithms, algorithms), np.nan)
    pairs = list(combinations(range(algorithms), 2))
    if pairs and blocks >= MIN_BLOCKS:
        differences = [(losses[:, a] - losses[:, b]).round(_DECIMALS) for a, b in pairs]
        raw = [wilcoxon(one[one != 0]).pvalue if one.any() else 1.0 for one in differences]
        for (a, b), p in zip(pairs, holm(np.array(raw)), strict=True):
            table[a, b] = table[b, a] = p
    return table


def _note(blocks: int, algorithms: int) -> str:
    if algorithms < 2:
        return "With one algorithm there is nothing to test."
    if blocks < MIN_BLOCKS:
        return (
            f"Too few runs to test: {blocks} for each algorithm, where at least {MIN_BLOCKS} "
            "are needed. Add seeds or instances."
        )
    needed = int(np.log2(2 * comb(algorithms, 2) / ALPHA)) + 1
    if blocks < needed:
        return (
            f"Too few runs for any pair to reach p < {ALPHA} after correction: {blocks} for each "
            f"algorithm, where {needed} are needed."
        )
    return (
        "Friedman's test needs three algorithms; see the pairwise test." if algorithms < 3 else ""
    )
