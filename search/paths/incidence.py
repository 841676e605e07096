"""From a set of links to the errors that hold them all."""

from collections.abc import Iterable, Iterator, Sequence
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector
from ...decoders.matching.graph import Integers
from .bound import PathBound

_LARGEST_PRODUCT, _MOST_AXES = 2**12, 24
_MOST_FREE = 20
"""With so many faults left free, a count is hopeless already, and more might overflow a float."""


class FaultsByLink:
    """Which faults have which of the links that walks may take.

    Attributes:
        link_counts: How many of those links each fault has.
    """

    def __init__(self, bound: PathBound):
        self._by_fault = bound.network.links.parts.multiply(bound.is_walked).tocsr()
        self._by_fault.eliminate_zeros()
        self._by_link = self._by_fault.tocsc()
        self._by_link.sort_indices()
        self.link_counts: Integers = self._by_fault.getnnz(axis=1)
        self._shares_a_fault = self._by_link.T @ (self.link_counts > 1) > 0
        self._num_faults = bound.code.num_faults

    def of_link(self, link: int) -> list[int]:
        """The faults that have this link, in rising order."""
        matrix = self._by_link
        return list(matrix.indices[matrix.indptr[link] : matrix.indptr[link + 1]].tolist())

    def links_of(self, fault: int) -> list[int]:
        """The links of this fault."""
        matrix = self._by_fault
        return list(matrix.indices[matrix.indptr[fault] : matrix.indptr[fault + 1]].tolist())

    def all_links(self, faults: Iterable[int]) -> set[int]:
        """The links that any of these faults has."""
        return {link for fault in faults for link in self.links_of(fault)}

    def errors(self, links: Sequence[int], weight: int) -> Iterator[Integers]:
        """Every error of this weight that holds all the links, once each, in batches of rows."""
        return self._completed((), list(links), weight, frozenset())

    def _completed(
        self, chosen: tuple[int, ...], missing: list[int], spare: int, barred: frozenset[int]
    ) -> Iterator[Integers]:
        """The fault that is chosen for a link is the first in the error to have it. So those before
        it are barred from then on, which keeps an error from coming twice."""
        if not missing:
            if spare:
                yield from _padded(chosen, np.delete(np.arange(self._num_faults), [*barred]), spare)
            else:
                yield np.array([chosen])
            return
        if len(missing) == spare and not self._shares_a_fault[missing].any():
            choices = [self.of_link(link) for link in missing]  # the usual case, all at once
            if spare <= _MOST_AXES and prod(map(len, choices)) <= _LARGEST_PRODUCT:
                yield _product(chosen, choices)
                return
        options = [fault for fault in self.of_link(missing[0]) if fault not in barred]
        if spare == 1:
            lasts = set(options).intersection(*map(self.of_link, missing[1:]))
            if lasts:
                yield _product(chosen, [sorted(lasts)])
            return
        for place, fault in enumerate(options):
            held = self.links_of(fault)
            still_missing = [link for link in missing if link not in held]
            now_barred = barred.union(options[: place + 1])
            yield from self._completed((*chosen, fault), still_missing, spare - 1, now_barred)

    def about_how_many(self, links: Sequence[int], weight: int) -> float:
        """The rough number of `errors`, as if each link needed a fault of its own."""
        counts = sorted(len(self.of_link(link)) for link in links)[:weight]
        free = min(weight - len(counts), _MOST_FREE, self._num_faults // 2)
        return prod(map(float, counts)) * comb(self._num_faults, free)

    def link_masses(self, masses: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each link, the sum of the masses of the faults that have it."""
        return np.asarray(self._by_link.T @ masses, np.float64)

    def draw(
        self,
        links: Sequence[int],
        weight: int,
        masses: NDArray[np.float64],
        rng: np.random.Generator,
    ) -> tuple[list[int], float]:
        """One of `errors` at random, and the product of its faults' masses over its chance.

        It makes the choices of `_completed` by the masses. If they lead to no error, it gives 0.
        The links must need all `weight` faults, as at the lightest weight at which a walk closes.
        """
        chosen: list[int] = []
        missing, barred, mass = list(links), set[int](), 1.0
        while missing:
            options = [fault for fault in self.of_link(missing[0]) if fault not in barred]
            if not options or len(chosen) == weight:
                return [], 0.0
            running = np.cumsum(masses[options])
            place = int(np.searchsorted(running[:-1], rng.random() * running[-1], side="right"))
            chosen.append(options[place])
            barred.update(options[: place + 1])
            held = self.links_of(options[place])
            missing = [link for link in missing if link not in held]
            mass *= running[-1]
        return chosen, mass

    def random_error(self, links: Sequence[int], rng: np.random.Generator) -> Vector:
        """An error that holds all the links, and has no fault to spare for anything else."""
        faults, missing = [], set(links)
        for link in links:
            if link in missing:
                options = self.of_link(link)
                if self._shares_a_fault[link]:  # prefer the faults that hold most of the rest
                    held = [len(missing.intersection(self.links_of(fault))) for fault in options]
                    options = np.array(options)[np.equal(held, max(held))].tolist()
                faults.append(options[rng.integers(len(options))])
                missing.difference_update(self.links_of(faults[-1]))
        return dict.fromkeys(sorted(faults), 1)


def _product(chosen: tuple[int, ...], choices: Sequence[Any]) -> Integers:
    """The chosen faults, followed by one from each of the choices, in every way."""
    rows = np.empty((*map(len, choices), len(chosen) + len(choices)), np.int64)
    rows[..., : len(chosen)] = chosen
    for axis, options in enumerate(choices):
        rows[..., len(chosen) + axis].swapaxes(axis, -1)[...] = options
    return rows.reshape(-1, rows.shape[-1])


def _padded(chosen: tuple[int, ...], free: Integers, spare: int) -> Iterator[Integers]:
    """The chosen faults with every `spare` of the free ones."""
    if spare == 1:
        if len(free):
            yield _product(chosen, [free])
        return
    for place in range(len(free) - spare + 1):
        yield from _padded((*chosen, int(free[place])), free[place + 1 :], spare - 1)
