"""From a set of links to the errors that hold them all."""

from collections.abc import Iterable, Iterator, Sequence
from math import comb, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector
from ...decoders.matching.graph import Integers

_LARGEST_PRODUCT, _MOST_AXES = 2**12, 24
"""Errors are listed as one Cartesian product if that is no larger than a batch for the decoder. It
has an axis for each link, and NumPy 1 allows 32 axes."""
_MOST_FREE = 20
"""An estimate counts at most so many faults beyond those that a walk needs. The job is hopeless by
then, and more might overflow a float."""


class FaultsByLink:
    """Which faults have which of the links that walks may take.

    Args:
        parts: A sparse matrix of faults by links.
        is_walked: Whether some walk may take each link.

    Attributes:
        link_counts: How many of those links each fault has.
        num_links: The number of all links.
    """

    def __init__(self, parts: Any, is_walked: NDArray[np.bool_]):
        self._by_fault = parts.multiply(is_walked).tocsr()
        self._by_fault.eliminate_zeros()
        self._by_link = self._by_fault.tocsc()
        self._by_link.sort_indices()
        self.link_counts: Integers = self._by_fault.getnnz(axis=1)
        self._shares_a_fault = self._by_link.T @ (self.link_counts > 1) > 0
        self._fault_counts = np.diff(self._by_link.indptr)
        self._num_faults, self.num_links = parts.shape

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
        """Every way to add `spare` faults to the chosen ones, so that no link is missing.

        It branches on the lowest-numbered fault of the error that has the first missing link. The
        faults before that one are barred from then on, so no error comes twice.
        """
        if not missing:
            if spare:
                yield from _padded(chosen, np.delete(np.arange(self._num_faults), [*barred]), spare)
            else:
                yield np.array([chosen])
            return
        if self._is_one_product(missing, spare):
            yield _product(chosen, [self.of_link(link) for link in missing])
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

    def _is_one_product(self, missing: list[int], spare: int) -> bool:
        """The usual case: each link needs a fault of its own, and the errors fit in one array."""
        if len(missing) != spare or spare > _MOST_AXES or self._shares_a_fault[missing].any():
            return False
        return prod(self._fault_counts[missing].tolist()) <= _LARGEST_PRODUCT

    def estimate_work(
        self, links: Sequence[int], weight: int, rng: np.random.Generator
    ) -> tuple[float, float, list[int]]:
        """Knuth's estimate of the work of `errors`, from one random descent of its choices.

        Returns:
            The number of choices that it makes one at a time, the number of errors, and one of
            those errors, or no faults if the descent met none.
        """
        widths, choices, faults = 1.0, 0.0, list[int]()
        missing, barred = list(links), set[int]()
        while missing:
            spare = weight - len(faults)
            options = [fault for fault in self.of_link(missing[0]) if fault not in barred]
            if spare == 1:
                options = sorted(set(options).intersection(*map(self.of_link, missing[1:])))
            if not options:
                return choices, 0.0, []
            widths *= len(options)
            if spare > 1 and not self._is_one_product(missing, spare):
                choices += widths
            place = int(rng.integers(len(options)))
            faults.append(options[place])
            barred.update(options[: place + 1])
            missing = [link for link in missing if link not in self.links_of(faults[-1])]
        if len(faults) == weight:
            return choices, widths, faults
        free = np.delete(np.arange(self._num_faults), [*barred])
        if len(faults) + len(free) < weight:
            return choices, 0.0, []
        paddings = comb(len(free), min(weight - len(faults), _MOST_FREE, len(free) // 2))
        faults += rng.permutation(free)[: weight - len(faults)].tolist()
        return choices, widths * paddings, faults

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
        """One of `errors` at random, with its importance weight.

        It makes the choices of `_completed` in proportion to the masses. The importance weight is
        (the product of the error's masses) / (its chance of being drawn), or 0 at a dead end.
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
        """A random error that holds all the links, with at most one fault for each."""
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
