"""Decomposes each fault into links, and charges each link a share of a fault.

Any decomposition would be sound. This one pairs up a fault's checks as the matcher would, within
each region of its graph, because that gives the fewest links and the lightest routes.
"""

from collections.abc import Iterator
from itertools import combinations
from math import lcm

import numpy as np

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import Integers, MatchingGraph, modulo_two, regions_of
from ...proofs.paths.network import Joins, Links, WalkNetwork, matched_checks
from .routes import route_matrix, shortest_routes

_MOST_PAIRED = 8
"""More checks of one fault in one region are paired as they come. Eight have 105 pairings."""
_FIRST_SETTLED = 32
"""The nodes that a search for a distance settles at the first try. A node of a circuit's graph has
about twelve neighbours, so this reaches past all of them."""
_FINEST_UNIT = 12
"""A table grows with the unit. Twelve holds halves, thirds and quarters; others round down."""


class UnmatchableError(Exception):
    """No set of edges has the checks of `fault`, so the matcher cannot answer it."""

    def __init__(self, fault: int):
        self.fault = fault


def decompose_faults(code: Code, graph: MatchingGraph, joins: Joins | None = None) -> Links:
    """The links of every fault. No link crosses any of the `joins`, though its route may.

    Raises:
        UnmatchableError: Some fault has no links.
    """
    from scipy.sparse import csr_matrix, hstack, identity, vstack

    size = code.num_checks + 1
    arcs = CompressedRows.from_edges(size, graph.ends)
    faults, pairs = [np.zeros(0, np.int64)], [np.zeros((0, 2), np.int64)]
    for owners, nodes in _checks_by_region(code, graph, joins):
        faults.append(owners.repeat(nodes.shape[1] // 2))
        pairs.append(_paired(nodes, arcs, graph.weights))
    ends, used = _distinct(np.concatenate(pairs), size)
    ones = np.ones(len(used), np.int64)
    parts = csr_matrix((ones, (np.concatenate(faults), used)), (code.num_faults, len(ends)))
    routes = route_matrix(arcs, graph.weights, ends)
    flips = modulo_two(routes @ graph.flips)

    # A link flips what its route flips. Where that does not add up to the fault's observables, a
    # loop at the boundary carries the rest. It closes a walk by itself, so that fault is decoded.
    rest = modulo_two(parts @ flips + code.logicals.T)
    odd = np.flatnonzero(rest.getnnz(axis=1))
    return Links(
        np.concatenate([ends, np.full((len(odd), 2), code.num_checks)]),
        vstack([flips, rest[odd]], "csr"),
        hstack([parts, identity(code.num_faults, np.int64, "csc")[:, odd]], "csr"),
        vstack([routes, csr_matrix((len(odd), len(graph.ends)), dtype=np.int64)], "csr"),
    )


def _checks_by_region(
    code: Code, graph: MatchingGraph, joins: Joins | None
) -> Iterator[tuple[Integers, Integers]]:
    """For each size, the faults that have so many checks in some region, and a row of those checks.

    An odd number of checks is made even with the boundary.
    """
    boundary = code.num_checks
    regions = regions_of(graph.ends, boundary)
    is_open = np.isin(regions, regions[graph.ends[graph.ends.max(axis=1) == boundary]])
    if joins is not None:
        regions = regions_of(np.delete(graph.ends, joins.edges, axis=0), boundary)

    columns = matched_checks(code, graph).tocsc()
    faults = np.arange(code.num_faults).repeat(np.diff(columns.indptr))
    keys = faults * (boundary + 1) + regions[columns.indices]
    order = np.argsort(keys, kind="stable")
    checks = columns.indices[order].astype(np.int64)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sizes = np.diff(firsts, append=len(checks))
    for size in np.unique(sizes).tolist():
        chosen = firsts[sizes == size]
        nodes = checks[chosen[:, None] + np.arange(size)]
        if size % 2:
            shut_in = chosen[~is_open[nodes[:, 0]]]
            if len(shut_in):
                raise UnmatchableError(int(faults[shut_in[0]]))
            nodes = np.column_stack([nodes, np.full(len(nodes), boundary)])
        yield faults[chosen], nodes


def _distinct(pairs: Integers, size: int) -> tuple[Integers, Integers]:
    """The distinct pairs, and the place of each given pair among them."""
    keys, places = np.unique(pairs[:, 0] * size + pairs[:, 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, size)), places


def _pairings(places: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every way to pair up the places, with partners side by side."""
    if not places:
        yield ()
    for partner in places[1:]:
        for rest in _pairings(tuple(place for place in places[1:] if place != partner)):
            yield places[0], partner, *rest


def _twos(order: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    return zip(order[::2], order[1::2], strict=True)


def _paired(nodes: Integers, arcs: CompressedRows, weights: Integers) -> Integers:
    """The pairs of a lightest pairing of each row, one row after another.

    Some checks of a fault may be far apart in the graph, so searches are cut short. A row is done
    once its best pairing by those lower bounds uses only distances that are exact.
    """
    width = nodes.shape[1]
    if width == 2 or width > _MOST_PAIRED:
        return nodes.reshape(-1, 2)
    orders, paired = list(_pairings(tuple(range(width)))), nodes.copy()
    rows, most_settled = np.arange(len(nodes)), _FIRST_SETTLED
    while len(rows):
        distances, is_exact = {}, {}
        for places in combinations(range(width), 2):
            pairs, used = _distinct(nodes[rows][:, places], len(arcs.starts))
            lengths, starts, _ = shortest_routes(arcs, weights, pairs, most_settled)
            distances[places], is_exact[places] = lengths[used], np.diff(starts)[used] > 0
        totals = np.sum([[distances[two] for two in _twos(order)] for order in orders], axis=1)
        best = totals.argmin(axis=0)
        paired[rows] = np.take_along_axis(nodes[rows], np.array(orders)[best], axis=1)
        exact = np.array([[is_exact[two] for two in _twos(order)] for order in orders])
        is_done = exact[best, :, np.arange(len(rows))].all(axis=1)
        rows, most_settled = rows[~is_done], 4 * most_settled
    return paired.reshape(-1, 2)


def charge_links(network: WalkNetwork, walked: Integers) -> tuple[int, Integers]:
    """The charge of a whole fault, and that of each link.

    A cycle stays in one region, so a fault's charge is split only among its links in one region.

    Args:
        network: The edges and links.
        walked: The links that some walk may take. Their charges are above 0.
    """
    entries = network.links.parts.tocoo()
    keys = entries.row.astype(np.int64) * (network.boundary + 1) + network.link_regions[entries.col]
    _, groups, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    sharers = np.ones(len(network.gains), np.int64)
    np.maximum.at(sharers, entries.col, sizes[groups])
    splits = np.unique(sharers[walked]).tolist()
    unit = lcm(*splits)
    if unit > _FINEST_UNIT:
        unit = max(_FINEST_UNIT, *splits)
    return unit, unit // sharers
