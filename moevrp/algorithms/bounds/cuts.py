"""Subset-row cuts, after Jepsen, Petersen, Spoorendonk and Pisinger.

Of three customers, at most one tour can serve two. As Pecin, Pessoa, Poggi and Uchoa propose, a cut
sees two visits only if the nodes between them are in its memory, which keeps pricing quick.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.algorithms.bounds.memories import MODULUS
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.jit import inline

Flags = NDArray[np.bool_]
WORD = 63  # cuts in one integer
LEAST_VIOLATION = 0.02
PER_CUSTOMER = 3  # new cuts in one round


class Cuts(NamedTuple):
    """[node, cut]. One more row, of False, is for the -1 that pads a route."""

    members: Flags
    keeps: Flags

    def coefficients(self, routes: Ints) -> Floats:
        """[route, cut]: how many pairs of members each route serves, as the cut sees it."""
        pending = np.zeros((len(routes), self.members.shape[1]), bool)
        pairs = np.zeros(pending.shape)
        for nodes in routes.T:
            pending &= self.keeps[nodes]
            pairs += pending & self.members[nodes]
            pending ^= self.members[nodes]
        return pairs

    def taken(self, chosen: Flags) -> "Cuts":
        """Only some of the cuts."""
        return Cuts(self.members[:, chosen], self.keeps[:, chosen])


class Fines(NamedTuple):
    """The cuts that have a price, a bit each."""

    members: Ints  # [node, word]
    keeps: Ints  # [node, word]
    amounts: Floats  # [word, bit % MODULUS]


def no_cuts(nodes: int) -> Cuts:
    """An empty set of cuts."""
    return Cuts(*np.zeros((2, nodes + 1, 0), bool))


def as_fines(cuts: Cuts, amounts: Floats, least_words: int = 0) -> Fines:
    """Pack the cuts whose amount is positive."""
    priced = np.flatnonzero(amounts > 0)
    word, place = np.divmod(np.arange(len(priced)), WORD)
    words = max(least_words, word.max(initial=-1) + 1)
    bits, table = np.zeros((len(priced), words), np.int64), np.zeros((words, MODULUS))
    bits[np.arange(len(priced)), word] = 1 << place
    table[word, (1 << place) % MODULUS] = amounts[priced]
    members, keeps = (flags[:-1, priced].astype(np.int64) @ bits for flags in cuts)
    return Fines(members, keeps, table)


@inline
def fine(amounts: Floats, word: int, bits: int) -> float:
    """The sum of the fines for the cuts of these bits."""
    total = 0.0
    while bits:
        lowest = bits & -bits
        total, bits = total + amounts[word, lowest % MODULUS], bits ^ lowest
    return total


def with_violated(cuts: Cuts, routes: Ints, shares: Floats, customers: Ints, most: int) -> Cuts:
    """Add at most `most` cuts that these shares of routes break, or widen a cut's memory."""
    members, keeps = list(cuts.members.T), list(cuts.keeps.T.copy())
    known = {tuple(np.flatnonzero(row).tolist()): k for k, row in enumerate(members)}
    visits = np.zeros((len(routes), len(cuts.members)))
    np.put_along_axis(visits, routes, 1.0, axis=1)
    used = np.zeros(len(cuts.members), int)
    for triple in customers[_violated(visits[:, customers], shares)].tolist():
        if most == 0 or (used[triple] >= PER_CUSTOMER).any():
            continue
        used[triple], most = used[triple] + 1, most - 1
        if (number := known.setdefault(tuple(triple), len(members))) == len(members):
            members.append(np.isin(np.arange(len(used)), triple))
            keeps.append(members[-1].copy())
        for route in routes[visits[:, triple].sum(axis=1) > 1]:
            places = np.flatnonzero(members[number][route])
            nearest = np.diff(places).argmin()
            keeps[number][route[places[nearest] : places[nearest + 1]]] = True
    return Cuts(*(np.array(rows, bool).reshape(-1, len(used)).T for rows in (members, keeps)))


def _violated(visits: Floats, shares: Floats) -> Ints:
    """[cut, 3]: the triples that more than one tour's worth serves two of, worst first."""
    weighted = visits * shares[:, None]
    pairs, found = weighted.T @ visits, [np.zeros((0, 4))]
    for i in range(len(pairs)):
        near = np.flatnonzero((pairs[i] > 1e-6) & (np.arange(len(pairs)) != i))
        through = visits[:, i] > 0
        total = pairs[near][:, near] - 2 * weighted[through][:, near].T @ visits[through][:, near]
        total += pairs[i, near] + pairs[i, near, None]
        j, k = np.nonzero(np.triu(total > 1 + LEAST_VIOLATION, 1))
        triples = np.sort(np.column_stack([0 * j + i, near[j], near[k]]))
        found.append(np.column_stack([-total[j, k].round(6), triples]))
    return np.unique(np.vstack(found), axis=0)[:, 1:].astype(np.int64)
