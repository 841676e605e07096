"""Seeded small graphs for union-find, and every answer that a decoder of its family could give."""

import random
from dataclasses import replace
from functools import reduce
from itertools import combinations
from operator import xor

import stim

from qradius.codes import as_code
from qradius.decoders import GrowthGraph, UnionFind

ORDERS = ("together", "one at random", "lowest check first", "smallest first", "some at random")
"""The first is simultaneous. The last may grow an edge by 1 past its length, whatever that is."""


def code_of(faults, checks, observables=1):
    """A model with these faults, each given as the checks that it trips and a mask of flips."""
    lines = [f"detector D{checks - 1}", f"logical_observable L{observables - 1}"]
    for nodes, flips in faults:
        targets = [f"D{node}" for node in nodes if node < checks]
        targets += [f"L{bit}" for bit in range(observables) if flips >> bit & 1]
        lines.append("error(0.01) " + " ".join(targets))
    return as_code(stim.DetectorErrorModel("\n".join(lines)))


def graph_of(code, edges, **promise):
    """The graph with these edges, each given as (u, v, length, mask of flips)."""
    flips = [[mask >> bit & 1 for bit in range(code.num_logicals)] for *_, mask in edges]
    ends, lengths = [edge[:2] for edge in edges], [edge[2] for edge in edges]
    return GrowthGraph.of(code, ends, lengths, flips, **promise)


def random_case(seed, **promise):
    """A strip, a ring or a ring with a boundary, with chords, side branches and uneven lengths.

    Some edges are no faults, some faults have two edges, and there may be a second observable.
    """
    rng = random.Random(seed)
    spine, shape = rng.randint(3, 9), rng.choice(["strip", "strip", "ring", "both"])
    checks = spine + rng.randint(0, 4)
    lengths = rng.choice([[2], [2, 4], [4, 6], [6, 8, 10], [2, 4, 6, 8], [3, 4, 5]])
    place = [*range(spine), *(rng.randrange(spine) for _ in range(checks - spine))]
    pairs = [(node, node + 1, 0) for node in range(spine - 1)]
    pairs += [(place[node], node, 0) for node in range(spine, checks)]
    nearby = [(u, v) for u, v in combinations(range(checks), 2) if abs(place[u] - place[v]) <= 1]
    pairs += [(*rng.choice(nearby), 0) for _ in range(rng.randint(0, 4))]
    if shape == "strip":
        pairs += [(0, checks, 1), (spine - 1, checks, rng.choice([0, 0, 2]))]
    else:
        pairs.append((0, spine - 1, rng.choice([1, 1, 3])))
    if shape == "both":
        pairs.append((rng.randrange(checks), checks, 0))
    edges = [(u, v, rng.choice(lengths), flips) for u, v, flips in pairs]

    share = rng.choice([0.5, 1, 1])
    faults = {(frozenset(edge[:2]), edge[3]) for edge in edges if rng.random() < share}
    for _ in range(rng.choice([0, 0, 2])):
        first, second = rng.sample(edges, 2)
        faults.add((frozenset(first[:2]) ^ frozenset(second[:2]), first[3] ^ second[3]))
    listed = sorted((sorted(nodes), flips) for nodes, flips in faults if nodes - {checks})
    code = code_of(listed or [(edges[0][:2], 0)], checks, observables=2)
    return code, graph_of(code, edges, **promise)


def full_edges(graph, boundary, lit, order, rng):
    """The edges that are full after growth by single steps, and the cluster of each node."""
    ends, missing = graph.edges.ends.tolist(), graph.lengths.tolist()
    labels = list(range(boundary + 1))
    while True:
        odd = {labels[node] for node in lit if sum(labels[n] == labels[node] for n in lit) % 2}
        active = sorted(odd - {labels[boundary]})
        if not active:
            return [edge for edge, left in enumerate(missing) if left <= 0], labels
        growing = {
            "together": active,
            "one at random": [rng.choice(active)],
            "lowest check first": [min(active, key=labels.index)],
            "smallest first": [min(active, key=labels.count)],
            "some at random": rng.sample(active, rng.randint(1, len(active))),
        }[order]
        for edge, (u, v) in enumerate(ends):
            missing[edge] -= (labels[u] in growing) + (labels[v] in growing)
        for edge, (u, v) in enumerate(ends):
            if missing[edge] <= 0 and labels[u] != labels[v]:
                labels = [labels[u] if label == labels[v] else label for label in labels]


def may_fail(code, graph, error, order, rng, *, any_inner_edge=False):
    """Whether, after one run of growth, some set of full edges with the syndrome is wrong."""
    syndrome, observables = code.syndrome(error), code.num_logicals
    usable, labels = full_edges(graph, code.num_checks, list(syndrome), order, rng)
    if any_inner_edge:
        usable = [edge for edge, (u, v) in enumerate(graph.edges.ends) if labels[u] == labels[v]]

    def effect(checks, flipped):
        tripped = reduce(xor, (1 << int(check) for check in checks if check < code.num_checks), 0)
        return tripped << observables | sum(1 << int(bit) for bit in flipped)

    # Gaussian elimination finds any sum of edges and the error that only flips observables.
    flips, basis = graph.edges.flips, []
    vectors = [
        effect(graph.edges.ends[edge], flips.indices[flips.indptr[edge] : flips.indptr[edge + 1]])
        for edge in usable
    ]
    for vector in [*vectors, effect(syndrome, code.logical_class(error))]:
        for known in basis:
            vector = min(vector, vector ^ known)
        if 0 < vector < 1 << observables:
            return True
        basis.append(vector)
    return False


def decoder_on(graph):
    """The built-in decoder, with all its forms, on another graph."""
    return type("OnGraph", (UnionFind,), {"growth_graph": lambda self, code: graph})()


def even_case(seed):
    """A `random_case` with the even lengths and the order of growth of the built-in decoder."""
    code, graph = random_case(seed)
    edges = replace(graph.edges, weights=graph.lengths * (1 + graph.overshoot))
    return code, GrowthGraph(edges, simultaneous=True)
