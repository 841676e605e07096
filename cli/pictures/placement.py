"""Keeping things apart: the nodes of a small graph, and the labels beside marks."""

from collections.abc import Sequence
from itertools import product
from math import ceil, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .layout import Point, Stroke

Floats = NDArray[np.float64]

_CELLS_PER_NODE = 2.6
"""With fewer, edges must pass through nodes. With more, the marks shrink for no gain."""

_CLEARANCE = 0.45
"""An edge that passes a node more closely, in cells, looks as if it ended there."""

# What a drawing costs, beside the squared length of each edge. A false meeting misleads, whereas a
# crossing only slows the eye.
_FALSE_MEETING, _CROSSING = 400.0, 3.0

_HALF_STEPS = (0.5, 0), (0.25, sqrt(3) / 4), (-0.25, sqrt(3) / 4)

_SWEEPS = 5
"""Moving one node at a time has nearly always settled by then."""


def distances(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """From points to line segments. The last axis of each is x and y, and the others broadcast."""
    along, offset = ends - starts, points - starts
    share = (offset * along).sum(-1) / np.maximum((along**2).sum(-1), 1e-12)
    return np.asarray(np.linalg.norm(offset - np.clip(share, 0, 1)[..., None] * along, axis=-1))


def _cross(first: Floats, second: Floats, third: Floats, fourth: Floats) -> NDArray[np.bool_]:
    """Whether the segment from the first to the second point crosses that of the other two."""

    def turn(a: Floats, b: Floats, c: Floats) -> Any:
        u, v = b - a, c - a
        return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]

    return np.asarray(
        (turn(first, second, third) * turn(first, second, fourth) < -1e-9)
        & (turn(third, fourth, first) * turn(third, fourth, second) < -1e-9)
    )


def place_nodes(graph: Any) -> dict[int, Point]:
    """A point for each node of a NetworkX graph. No two are less than 1 apart.

    It starts from Kamada and Kawai's layout, rounded to a triangular grid. Each node in turn then
    moves, by half steps, to where its edges are shortest, cross fewest others and miss all nodes.
    """
    import networkx as nx
    from scipy.optimize import linear_sum_assignment

    nodes = list(graph)
    if not nodes:
        return {}
    side = ceil(sqrt(_CELLS_PER_NODE * len(nodes)))
    rows = product(range(side), range(side))
    cells = np.array([(x + y % 2 / 2, y * sqrt(3) / 2) for x, y in rows])
    hops = dict(nx.shortest_path_length(graph))
    apart = 2 + max(max(row.values()) for row in hops.values())
    start = nx.kamada_kawai_layout(
        graph, {a: {b: hops[a].get(b, apart) for b in nodes} for a in nodes}
    )
    wanted = np.array([start[node] for node in nodes]) * 0.45 * side + cells.mean(axis=0)
    cell_of = linear_sum_assignment(((wanted[:, None] - cells) ** 2).sum(-1))[1]
    number = {node: index for index, node in enumerate(nodes)}
    edges = np.array([(number[u], number[v]) for u, v in graph.edges], int).reshape(-1, 2)
    places = cells[cell_of]
    finer = np.concatenate([cells + shift for shift in ((0, 0), *_HALF_STEPS)])
    for _ in range(_SWEEPS):
        before = places.copy()
        for node in range(len(nodes)):
            others = np.delete(places, node, axis=0)
            is_free = (np.linalg.norm(finer[:, None] - others, axis=2) > 0.999).all(axis=1)
            choices = np.concatenate([places[[node]], finer[is_free]])  # a tie leaves it in place
            places[node] = choices[_costs_of_moving(node, places, edges, choices).round(6).argmin()]
        if np.array_equal(before, places):
            break
    return {node: (x, y) for node, (x, y) in zip(nodes, places.tolist(), strict=True)}


def _costs_of_moving(node: int, places: Floats, edges: NDArray[np.int64], cells: Floats) -> Floats:
    """For each cell, the part of the drawing's cost that depends on this node being there."""
    is_own = (edges == node).any(axis=1)
    starts, ends = places[edges[~is_own, 0]], places[edges[~is_own, 1]]
    here = cells[:, None]
    costs: Floats = _false_meetings(distances(here, starts, ends))
    for neighbour in edges[is_own].sum(axis=1) - node:
        there, others = places[neighbour], np.delete(places, [node, neighbour], axis=0)
        costs += ((cells - there) ** 2).sum(axis=1)
        costs += _CROSSING * _cross(here, there, starts, ends).sum(axis=1)
        costs += _false_meetings(distances(others, here, there))
    return costs


def _false_meetings(gaps: Floats) -> Floats:
    """The cost of each row of gaps between nodes and edges, which is greatest for a gap of 0."""
    return np.asarray(_FALSE_MEETING * (np.maximum(1 - gaps / _CLEARANCE, 0) ** 2).sum(axis=1))


def place_labels(
    labels: Sequence[tuple[Point, str]], lines: Sequence[Stroke], size: float, gap: float
) -> list[Point]:
    """The offset of each label's centre from its mark, clear of lines, marks and earlier labels.

    All lengths are in typographic points. `size` is the font's, and `gap` is the radius of a mark.
    """
    steps = np.linspace(0, 1, 24)[:, None, None]
    strokes = np.reshape(lines, (-1, 2, 2))
    ink = (strokes[:, 0] * steps + strokes[:, 1] * (1 - steps)).reshape(-1, 2)
    angles = np.arange(16) * np.pi / 8
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    # Each box is a centre and half its width and height.
    boxes = [(np.array(point), np.array([gap, gap])) for point, _ in labels]
    offsets = []
    for point, text in labels:
        rows = text.split("\n")
        # A digit of matplotlib's default font is 0.64 times as wide as the font's size.
        half = np.array([0.33 * max(map(len, rows)), 0.55 * len(rows)]) * size
        touching = directions / (abs(directions) / (half + gap + 0.5)).max(axis=1, keepdims=True)
        choices = np.concatenate([touching, touching + 0.9 * size * directions])
        centres = (point + choices)[:, None]
        costs = 0.03 * np.linalg.norm(choices, axis=1)
        costs += (abs(centres - ink) < half + 1.5).all(axis=2).sum(axis=1)
        middles, halves = (np.array(column) for column in zip(*boxes, strict=True))
        costs += 30 * (abs(centres - middles) < half + halves).all(axis=2).sum(axis=1)
        x, y = choices[costs.argmin()]
        boxes.append((np.add(point, (x, y)), half))
        offsets.append((float(x), float(y)))
    return offsets
