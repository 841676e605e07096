"""Section 4 of Anwar, Brown, Campbell and Browne, on a dictionary of charged sites."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...codes import Torus, Vector, vector
from ..base import Decoding, Stage
from .geometry import (
    Level,
    Link,
    Offset,
    init_levels,
    levels_on,
    links,
    placed,
    route,
    search_paths,
)

WINDING = "winding"
"""The event in which a neutral cluster winds round the torus, so that the tie rule decides."""

Branch = tuple[int, int, Link]
"""A parent, its child, and the link between them."""


@dataclass
class Cluster:
    """Linked sites, with a spanning tree in which each parent comes before its children."""

    sites: list[int]
    tree: list[Branch] = field(default_factory=list)
    winds: bool = False


def decode(code: Torus, schedule: str, init: int, syndrome: Vector) -> Decoding:
    """Run the initialisation, and then annihilate the neutral clusters of each level in turn."""
    charges, correction = dict(syndrome), Vector()
    stages = initialise(code, init, charges, correction)
    winds = False
    charged: list[Cluster] = []
    for number, level in enumerate(levels_on(code, schedule), 1):
        if not charges:
            break
        clusters = partition(code, level, charges)
        if _groups(clusters) == _groups(charged):
            continue
        charged = []
        for cluster in clusters:
            if sum(charges[site] for site in cluster.sites) % code.modulus:
                charged.append(cluster)
            else:
                _annihilate(code, cluster, charges, correction)
                winds |= cluster.winds
        stages.append(Stage(f"level {number} {level}", _tidy(code, correction), _groups(clusters)))
    return Decoding(_tidy(code, correction), stages=tuple(stages), events=(WINDING,) * winds)


def initialise(code: Torus, init: int, charges: Vector, correction: Vector) -> list[Stage]:
    """Section 4.4: annihilate short neutral paths, updating `charges` and `correction`."""
    stages = []
    for level in init_levels(init):
        if not charges:
            break
        paths, removed = search_paths(level), []
        # A search from any other site meets no charge.
        backwards = tuple({(-dx, -dy) for path in paths for dx, dy in path})
        for start in sorted({near for site in charges for near in placed(code, site, backwards)}):
            for path in paths:
                sites = placed(code, start, path)
                held = [site for site in sites if site in charges]
                if held and sum(charges[site] for site in held) % code.modulus == 0:
                    _sweep(code, sites, path, charges, correction)
                    removed.append(tuple(sorted(held)))
                    break
        stages.append(Stage(f"initialisation {level}", _tidy(code, correction), tuple(removed)))
    return stages


def partition(code: Torus, level: Level, sites: Collection[int]) -> list[Cluster]:
    """The clusters of one level, in the order of their lowest sites."""
    joined = links(code, level, sites)
    neighbours = _spanning_forest(sites, joined)
    clusters, cluster_of = [], {}
    unrolled: dict[int, Offset] = {}
    for root in sorted(sites):
        if root in unrolled:
            continue
        clusters.append(cluster := Cluster([root]))
        unrolled[root] = (0, 0)
        for parent in cluster.sites:
            cluster_of[parent] = cluster
            x, y = unrolled[parent]
            for link in neighbours[parent]:
                child, sign = (link.head, 1) if link.tail == parent else (link.tail, -1)
                if child not in unrolled:
                    unrolled[child] = (x + sign * link.dx, y + sign * link.dy)
                    cluster.sites.append(child)
                    cluster.tree.append((parent, child, link))
    for link in joined:
        x, y = unrolled[link.tail]
        cluster_of[link.tail].winds |= unrolled[link.head] != (x + link.dx, y + link.dy)
    return clusters


def _spanning_forest(sites: Collection[int], joined: Sequence[Link]) -> dict[int, list[Link]]:
    """Kruskal's algorithm: keep each link that closes no loop. Returns those kept at each site."""
    group = {site: [site] for site in sites}
    kept: dict[int, list[Link]] = {site: [] for site in sites}
    for link in joined:
        small, large = sorted((group[link.tail], group[link.head]), key=len)
        if small is not large:
            large += small
            group.update(dict.fromkeys(small, large))
            kept[link.tail].append(link)
            kept[link.head].append(link)
    return kept


def _annihilate(code: Torus, cluster: Cluster, charges: Vector, correction: Vector) -> None:
    """Carry every charge to the root, leaves first."""
    for parent, child, link in reversed(cluster.tree):
        charge = charges.pop(child)
        charges[parent] += charge
        value = charge if child == link.head else -charge
        _add_route(code, link.tail, link.dx, link.dy, value, correction)
    del charges[cluster.sites[0]]


def _sweep(
    code: Torus, sites: Sequence[int], path: Sequence[Offset], charges: Vector, correction: Vector
) -> None:
    """Carry every charge on a neutral path to its far end."""
    carried = 0
    for site, ((x, y), (next_x, next_y)) in zip(sites, pairwise(path), strict=False):
        carried += charges.pop(site, 0)
        _add_route(code, site, next_x - x, next_y - y, -carried, correction)
    charges.pop(sites[-1], 0)


def _add_route(code: Torus, site: int, dx: int, dy: int, value: int, correction: Vector) -> None:
    for edge, sign in route(code, site, dx, dy):
        correction[edge] = correction.get(edge, 0) + sign * value


def _tidy(code: Torus, correction: Vector) -> Vector:
    return vector(correction.items(), code.modulus)


def _groups(clusters: Sequence[Cluster]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(sorted(cluster.sites)) for cluster in clusters)
