"""The connected search, compiled.

A set of faults that is part of a lightest logical operator lights some check, and one of the
remaining faults must put that check out. So the search picks a lit check, and tries each of its
faults in turn. A fault that has been tried is banned for its later siblings, so no set recurs.

The same walk lifts an operator of a reduced problem, its *target*. Each fault of the target needs
one fault that maps onto it. All other faults are *extras*, and their images must cancel. A plain
search is the lift of an empty target, in which every fault is its own image.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import inlined
from .problem import IndexLists, Indices, Keys, Operators
from .tables import Filters, may_be_sum

_UNIT = 2**30
"""One fault, in the whole numbers in which shares of a fault are added up."""

FOUND, WORK, PREFIXES, RANDOM = range(4)
"""The entries of `Trail.counters`."""

_NODE_WORK = 30
"""What a step costs besides its loops. A unit of work is one pass of an inner loop."""


class Incidence(NamedTuple):
    """The problem. A fault's `keys` entry is the hash of the syndrome of its image."""

    checks_of: IndexLists
    faults_of: IndexLists
    logicals_of: IndexLists
    partners: IndexLists
    images: Indices
    keys: Keys
    widest: int
    num_logicals: int


class Roots(NamedTuple):
    """For target t, the faults `order[spans[t, 0] : spans[t, 1]]` are gone through in turn. Those
    that lead are tried as the first fault, and every one is then banned."""

    targets: Operators
    spans: NDArray[np.int64]
    order: Indices
    leads: NDArray[np.bool_]


class Course(NamedTuple):
    """What to walk.

    Attributes:
        weight: The size of the operators that are wanted.
        shard: Sets of `split` faults are numbered, and those of this shard are followed.
        probes: If not 0, follow so many random branches from each root, to measure the tree.
        most_work: Give up after this much work.
    """

    weight: int
    shard: int = 0
    shards: int = 1
    split: int = 1
    probes: int = 0
    most_work: int = 2**62


class Trail(NamedTuple):
    """The state of a walk. Row k of an array is about the set of the first k faults.

    Attributes:
        score: For each fault, how many lit checks it trips, less `widest + 1` for each ban.
        needed: For each image, whether the target still lacks it.
        shares: For each lit check, the least share of a fault that putting it out takes.
        earned: For each fault of a lit check, the sum of the shares of its lit checks.
        spare: How many extras may still come.
        extras: The hash of the extras so far.
        branches: The faults of the chosen check, with the hopeless ones first.
        stands_for: In a probe, how many sets this one represents.
        tree: From probes, the estimated number of sets of each size and their work.
    """

    score: NDArray[np.int32]
    needed: NDArray[np.bool_]
    shares: NDArray[np.int64]
    earned: NDArray[np.int64]
    flipped: NDArray[np.bool_]
    faults: Indices
    lit: Indices
    num_lit: NDArray[np.int64]
    spare: NDArray[np.int64]
    extras: Keys
    branches: Indices
    num_branches: NDArray[np.int64]
    next_branch: NDArray[np.int64]
    stands_for: NDArray[np.float64]
    tree: NDArray[np.float64]
    counters: NDArray[np.int64]
    found: Operators

    @classmethod
    def empty(cls, graph: Incidence, weight: int, most: int) -> "Trail":
        """The start of a walk that stops once it has found `most` operators."""
        num_faults, num_checks = len(graph.keys), len(graph.faults_of.starts) - 1
        rows, degree = weight + 1, int(np.diff(graph.faults_of.starts).max(initial=1))
        return cls(
            score=np.zeros(num_faults, np.int32),
            needed=np.zeros(num_faults + 1, np.bool_),
            shares=np.zeros(num_checks, np.int64),
            earned=np.zeros(num_faults, np.int64),
            flipped=np.zeros(graph.num_logicals, np.bool_),
            faults=np.zeros(rows, np.uint32),
            lit=np.empty((rows, min(num_checks, weight * graph.widest) + 1), np.uint32),
            num_lit=np.zeros(rows, np.int64),
            spare=np.zeros(rows, np.int64),
            extras=np.zeros(rows, np.uint64),
            branches=np.empty((rows, degree), np.uint32),
            num_branches=np.zeros(rows, np.int64),
            next_branch=np.zeros(rows, np.int64),
            stands_for=np.ones(rows),
            tree=np.zeros((2, rows)),
            counters=np.zeros(4, np.int64),
            found=np.empty((most, weight), np.uint32),
        )


@inlined
def _length(lists: IndexLists, index: int) -> Any:
    return np.int64(lists.starts[index + 1] - lists.starts[index])


@inlined
def _light(graph: Incidence, trail: Trail, size: int, fault: int) -> None:
    """The lit checks after one more fault, by merging two sorted lists."""
    old, new = 0, 0
    entry, end = (
        np.int64(graph.checks_of.starts[fault]),
        np.int64(graph.checks_of.starts[fault + 1]),
    )
    while old < trail.num_lit[size] and entry < end:
        was, comes = trail.lit[size, old], graph.checks_of.items[entry]
        trail.lit[size + 1, new] = min(was, comes)
        new += was != comes
        old += was <= comes
        entry += comes <= was
    for rest in range(old, trail.num_lit[size]):
        trail.lit[size + 1, new] = trail.lit[size, rest]
        new += 1
    for rest in range(entry, end):
        trail.lit[size + 1, new] = graph.checks_of.items[rest]
        new += 1
    trail.num_lit[size + 1] = new


@inlined
def _add_to_list(lists: IndexLists, index: int, values: NDArray[Any], amount: int) -> None:
    for entry in range(lists.starts[index], lists.starts[index + 1]):
        values[lists.items[entry]] += amount


@inlined
def _toggle(graph: Incidence, trail: Trail, fault: int) -> None:
    """Switch each check of the fault, in the scores. A check is lit if it has a share."""
    for entry in range(graph.checks_of.starts[fault], graph.checks_of.starts[fault + 1]):
        check = graph.checks_of.items[entry]
        was_lit = trail.shares[check] != 0
        trail.shares[check] = 0 if was_lit else 1
        _add_to_list(graph.faults_of, check, trail.score, -1 if was_lit else 1)
        trail.counters[WORK] += _length(graph.faults_of, check)


@inlined
def _flips_a_logical(graph: Incidence, trail: Trail, size: int) -> bool:
    lists, flips = graph.logicals_of, False
    for fault in trail.faults[:size]:
        for entry in range(lists.starts[fault], lists.starts[fault + 1]):
            trail.flipped[lists.items[entry]] ^= True
    for fault in trail.faults[:size]:
        for entry in range(lists.starts[fault], lists.starts[fault + 1]):
            flips |= trail.flipped[lists.items[entry]]
            trail.flipped[lists.items[entry]] = False
    return flips


@inlined
def _weigh(graph: Incidence, trail: Trail, size: int, left: int) -> tuple[int, int]:
    """The lit check to branch on, and by how much `left` faults are more than enough.

    If no free fault of a check trips more than k lit checks, the check takes at least 1/k of a
    fault. The margin is negative if these shares add up to more than there is. The chosen check
    has the largest k, and among those the fewest free faults.
    """
    lists, margin = graph.faults_of, left * _UNIT
    best, best_most, best_free = 0, 0, 0
    for check in trail.lit[size, : trail.num_lit[size]]:
        free, most = 0, 0
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            score = trail.score[lists.items[entry]]
            free += score > 0
            most = max(most, score)
        trail.counters[WORK] += _length(lists, check)
        if free == 0:
            return 0, -1
        trail.shares[check] = np.uint32(_UNIT) // np.uint32(most)
        margin -= trail.shares[check]
        if margin < 0:
            break
        if most > best_most or (most == best_most and free < best_free):
            best, best_most, best_free = check, most, free
    return best, margin


@inlined
def _credit(graph: Incidence, trail: Trail, size: int) -> None:
    """Give each fault that trips a lit check the shares of all those that it trips."""
    lists, lit = graph.faults_of, trail.lit[size, : trail.num_lit[size]]
    for check in lit:
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            trail.earned[lists.items[entry]] = 0
    for check in lit:
        _add_to_list(lists, check, trail.earned, trail.shares[check])
        trail.counters[WORK] += _length(lists, check)


@inlined
def _is_affordable(graph: Incidence, trail: Trail, margin: int, fault: int) -> bool:
    """What a fault does not earn comes out of the margin. So does the like for a second fault,
    which must put out a check that the first one lights."""
    lists, rest = graph.faults_of, margin - (_UNIT - trail.earned[fault])
    if rest < 0 or rest >= _UNIT:
        return bool(rest >= 0)
    for own in range(graph.checks_of.starts[fault], graph.checks_of.starts[fault + 1]):
        check = graph.checks_of.items[own]
        if trail.shares[check]:
            continue
        most = 0
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            other = lists.items[entry]
            is_credited = (trail.score[other] > 0) & (other != fault)
            most = max(most, trail.earned[other] if is_credited else 0)
        trail.counters[WORK] += _length(lists, check)
        if _UNIT - most > rest:
            return False
    return True


@inlined
def _narrowest(graph: Incidence, trail: Trail, size: int, lifting: bool) -> int:
    """The lit check with the fewest faults that the target needs, and then the fewest of any."""
    lists, best, fewest = graph.faults_of, 0, 2**62
    for check in trail.lit[size, : trail.num_lit[size]]:
        cost = _length(lists, check)
        if lifting:
            trail.counters[WORK] += cost
            wanted = 0
            for entry in range(lists.starts[check], lists.starts[check + 1]):
                fault = lists.items[entry]
                wanted += trail.needed[graph.images[fault]] & (trail.score[fault] >= 0)
            if wanted == 0:
                return int(check)
            cost += wanted * len(trail.score)
        if cost < fewest:
            best, fewest = check, cost
    return best


@inlined
def _may_come(graph: Incidence, table: Filters, trail: Trail, size: int, fault: int) -> bool:
    """Whether the target needs the fault, or the remaining extras might cancel it."""
    if trail.needed[graph.images[fault]]:
        return True
    spare = trail.spare[size]
    return spare > 0 and may_be_sum(table, spare - 1, trail.extras[size] ^ graph.keys[fault])


@inlined
def _branch(
    graph: Incidence,
    table: Filters,
    trail: Trail,
    size: int,
    left: int,
    weighed: bool,
    lifting: bool,
) -> bool:
    """List the faults that may come next, and say whether there are any."""
    margin = 0
    if weighed:
        check, margin = _weigh(graph, trail, size, left)
        if margin < 0:
            return False
        _credit(graph, trail, size)
    else:
        check = _narrowest(graph, trail, size, lifting)
    first, end = graph.faults_of.starts[check], graph.faults_of.starts[check + 1]
    trail.counters[WORK] += 4 * np.int64(end - first)
    hopeless = listed = 0
    for entry in range(first, end):
        fault = graph.faults_of.items[entry]
        if trail.score[fault] < 0:
            continue
        trail.branches[size, listed] = fault
        hopeful = not weighed or _is_affordable(graph, trail, margin, fault)
        if not (hopeful and _may_come(graph, table, trail, size, fault)):
            trail.branches[size, listed] = trail.branches[size, hopeless]
            trail.branches[size, hopeless] = fault
            hopeless += 1
        listed += 1
    trail.next_branch[size], trail.num_branches[size] = hopeless, listed
    return listed > hopeless


@inlined
def _keep_one_branch(trail: Trail, size: int) -> None:
    """Knuth's estimate of a tree: follow one branch at random, and let it stand for all."""
    choices = trail.num_branches[size] - trail.next_branch[size]
    trail.counters[RANDOM] = (trail.counters[RANDOM] * 1103515245 + 12345) % 2**31
    trail.next_branch[size] += (trail.counters[RANDOM] * choices) >> 31
    trail.num_branches[size] = trail.next_branch[size] + 1
    trail.stands_for[size] = trail.stands_for[size - 1] * choices


@inlined
def _ban(graph: Incidence, trail: Trail, faults: Indices, times: int) -> None:
    for fault in faults:
        trail.score[fault] -= times * (graph.widest + 1)


@inlined
def _enter(graph: Incidence, trail: Trail, size: int, weighed: bool) -> None:
    """Let `faults[size]` join the set."""
    fault = trail.faults[size]
    is_extra = not trail.needed[graph.images[fault]]
    trail.needed[graph.images[fault]] = False
    trail.spare[size + 1] = trail.spare[size] - is_extra
    trail.extras[size + 1] = trail.extras[size] ^ (graph.keys[fault] if is_extra else np.uint64(0))
    _add_to_list(graph.partners, fault, trail.score, -(graph.widest + 1))
    if weighed:
        _toggle(graph, trail, fault)


@inlined
def _leave(graph: Incidence, trail: Trail, size: int, weighed: bool) -> None:
    """Undo `_enter`."""
    fault = trail.faults[size]
    trail.needed[graph.images[fault]] = trail.spare[size + 1] == trail.spare[size]
    _add_to_list(graph.partners, fault, trail.score, graph.widest + 1)
    if weighed:
        _toggle(graph, trail, fault)


@inlined
def _is_over(course: Course, trail: Trail) -> bool:
    return bool(
        trail.counters[FOUND] == len(trail.found) or trail.counters[WORK] > course.most_work
    )


@inlined
def _descend(graph: Incidence, table: Filters, course: Course, trail: Trail, root: int) -> None:
    """Walk all sets that start with the root."""
    lifting = trail.spare[0] < course.weight
    # Scores cost time to keep. They are of no use in a lift, or where the table decides.
    last_weighed = 0 if lifting else course.weight - len(table.starts)
    trail.branches[0, 0], trail.next_branch[0], trail.num_branches[0] = root, 0, 1
    size = 0
    while size >= 0 and not _is_over(course, trail):
        if trail.next_branch[size] == trail.num_branches[size]:
            _ban(graph, trail, trail.branches[size, : trail.num_branches[size]], -1)
            size -= 1
            if size >= 0:
                _leave(graph, trail, size, size < last_weighed)
            continue
        fault = trail.faults[size] = trail.branches[size, trail.next_branch[size]]
        trail.next_branch[size] += 1
        trail.score[fault] -= graph.widest + 1
        if size + 1 == course.split:
            trail.counters[PREFIXES] += 1
            if trail.counters[PREFIXES] % course.shards != course.shard:
                continue
        work_before = trail.counters[WORK]
        trail.counters[WORK] += _NODE_WORK
        _light(graph, trail, size, fault)
        left, goes_on = course.weight - size - 1, False
        if trail.num_lit[size + 1] == 0:
            if left == 0 and not course.probes and _flips_a_logical(graph, trail, size + 1):
                for place in range(course.weight):
                    trail.found[trail.counters[FOUND], place] = trail.faults[place]
                trail.counters[FOUND] += 1
        elif trail.num_lit[size + 1] <= left * graph.widest:
            weighed = size < last_weighed
            _enter(graph, trail, size, weighed)
            goes_on = _branch(graph, table, trail, size + 1, left, weighed, lifting)
            if not goes_on:
                _leave(graph, trail, size, weighed)
        if course.probes:
            stands_for = trail.stands_for[size] / course.probes
            trail.tree[0, size + 1] += stands_for
            trail.tree[1, size + 1] += stands_for * (trail.counters[WORK] - work_before)
        if goes_on:
            size += 1
            if course.probes:
                _keep_one_branch(trail, size)
            _ban(graph, trail, trail.branches[size, : trail.next_branch[size]], 1)


@inlined
def grow(graph: Incidence, table: Filters, roots: Roots, course: Course, trail: Trail) -> None:
    """Put in `trail.found` the operators of `course.weight` that hold no two partners.

    It finds each one that holds a root and none of the faults before that root, unless some of its
    faults have no syndrome by themselves. After an early stop the trail cannot be used again.
    """
    for target in range(len(roots.targets)):
        for image in roots.targets[target]:
            trail.needed[image] = True
        trail.spare[0] = course.weight - roots.targets.shape[1]
        first, end = roots.spans[target, 0], roots.spans[target, 1]
        for place in range(first, end):
            for _ in range(max(1, course.probes) if roots.leads[place] else 0):
                _descend(graph, table, course, trail, roots.order[place])
                if _is_over(course, trail):
                    return
            trail.score[roots.order[place]] -= graph.widest + 1
        _ban(graph, trail, roots.order[first:end], -1)
        for image in roots.targets[target]:
            trail.needed[image] = False
