"""The connected search, compiled: a depth-first search over sets of faults.

A proper part of a lightest logical operator lights some check, and one of the remaining faults must
put that check out. So the search picks a lit check, and tries each of its faults in turn. A fault
that has been tried is banned for its later siblings, so no set recurs.

Branches are pruned by a dual bound on the set cover that remains. Each lit check gets a *price*,
such that no free fault's *load*, the sum of the prices of its lit checks, exceeds 1. The faults
that are left must cover all lit checks, so their number is at least the sum of the prices. The
difference is the *slack*, and a fault of load l uses up 1 - l of it, its reduced cost.

The same search lifts an operator of a reduced problem, its *target*. Each fault of the target needs
one fault that maps onto it. All other faults are *extras*, and their images must cancel. A plain
search is the lift of an empty target, in which every fault is its own image.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import inlined
from .problem import Indices, Keys, Operators, Problem
from .tables import Filters, may_be_sum

_UNIT = 2**30
"""The price 1, in fixed point. Prices are rounded down, which keeps the bound valid."""

FOUND, WORK, PREFIXES, RANDOM, TARGET, ROOT, SIZE = range(7)
"""The entries of `WalkState.counters`: the operators found, the work done, the sets of `split`
faults met, and the state of the probes' random numbers. The last three say where a paused search
goes on."""

_NODE_WORK = 30
"""What a step costs besides its loops. A unit of work is one pass of an inner loop."""


class ProblemArrays(NamedTuple):
    """A problem as the kernel reads it.

    Attributes:
        checks_of: The checks of each fault.
        faults_of: The faults of each check.
        logicals_of: The logicals of each fault.
        partners: For each fault, those that may not be in a set with it.
        images: For each fault, its image in the reduced problem.
        keys: For each fault, the hash of its image's syndrome.
        widest: The most checks that a fault trips.
        restarts: The faults to go on with from a set that lights no check. If there are none, only
            connected operators are found.
    """

    checks_of: CompressedRows
    faults_of: CompressedRows
    logicals_of: CompressedRows
    partners: CompressedRows
    images: Indices
    keys: Keys
    widest: int
    num_logicals: int
    restarts: Indices

    @classmethod
    def of(cls, problem: Problem) -> "ProblemArrays":
        """The arrays of a plain search for connected operators, in which no fault has a partner."""
        size = problem.num_faults
        return cls(
            checks_of=CompressedRows.from_scipy(problem.checks),
            faults_of=CompressedRows.from_scipy(problem.checks.tocsr()),
            logicals_of=CompressedRows.from_scipy(problem.logicals),
            partners=CompressedRows.of(np.zeros(size + 1), (), ()),
            images=np.arange(size, dtype=np.uint32),
            keys=problem.syndrome_keys,
            widest=int(problem.sizes.max()),
            num_logicals=int(problem.logicals.shape[0]),
            restarts=np.zeros(0, np.uint32),
        )


class Roots(NamedTuple):
    """The first faults of the sets that a search grows.

    For target t, the search goes through `order[spans[t, 0] : spans[t, 1]]`. It starts from the
    faults for which `is_tried` is set, and bans every fault once it is past it.
    """

    targets: Operators
    spans: NDArray[np.int64]
    order: Indices
    is_tried: NDArray[np.bool_]


class WalkParameters(NamedTuple):
    """Which part of the tree to search.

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


class WalkState(NamedTuple):
    """The stack of the search. Row k of an array is about the set of the first k faults.

    Attributes:
        score: For each fault, how many lit checks it trips, less `widest + 1` for each ban. So
            the free faults are those whose score is not negative.
        needed: For each image, whether the target still lacks it.
        prices: For each check its price, or 0 if it is not lit.
        loads: For each fault of a lit check, the sum of the prices of its checks.
        flipped: Scratch, for a logical class.
        lit: The syndrome, as `num_lit` checks in rising order.
        spare: How many extras may still come.
        extras: The hash of the extras so far.
        branches: The faults of the chosen check, with the pruned ones first.
        multiplicity: In a probe, how many sets this one represents.
        tree: From probes, the estimated number of sets of each size and their work.
        found: The operators since the last pause, each with its root first.
    """

    score: NDArray[np.int32]
    needed: NDArray[np.bool_]
    prices: NDArray[np.int64]
    loads: NDArray[np.int64]
    flipped: NDArray[np.bool_]
    faults: Indices
    lit: Indices
    num_lit: NDArray[np.int64]
    spare: NDArray[np.int64]
    extras: Keys
    branches: Indices
    num_branches: NDArray[np.int64]
    next_branch: NDArray[np.int64]
    multiplicity: NDArray[np.float64]
    tree: NDArray[np.float64]
    counters: NDArray[np.int64]
    found: Operators

    @classmethod
    def empty(cls, graph: ProblemArrays, weight: int, most: int) -> "WalkState":
        """The start of a search that pauses whenever it has found `most` operators."""
        num_faults, num_checks = len(graph.keys), len(graph.faults_of.starts) - 1
        rows, degree = weight + 1, int(np.diff(graph.faults_of.starts).max(initial=1))
        counters = np.zeros(SIZE + 1, np.int64)
        counters[SIZE] = -1
        return cls(
            score=np.zeros(num_faults, np.int32),
            needed=np.zeros(num_faults + 1, np.bool_),
            prices=np.zeros(num_checks, np.int64),
            loads=np.zeros(num_faults, np.int64),
            flipped=np.zeros(graph.num_logicals, np.bool_),
            faults=np.zeros(rows, np.uint32),
            lit=np.empty((rows, min(num_checks, weight * graph.widest) + 1), np.uint32),
            num_lit=np.zeros(rows, np.int64),
            spare=np.zeros(rows, np.int64),
            extras=np.zeros(rows, np.uint64),
            branches=np.empty((rows, max(degree, len(graph.restarts))), np.uint32),
            num_branches=np.zeros(rows, np.int64),
            next_branch=np.zeros(rows, np.int64),
            multiplicity=np.ones(rows),
            tree=np.zeros((2, rows)),
            counters=counters,
            found=np.empty((most, weight), np.uint32),
        )


@inlined
def _length(lists: CompressedRows, index: int) -> Any:
    return np.int64(lists.starts[index + 1] - lists.starts[index])


@inlined
def _update_syndrome(graph: ProblemArrays, state: WalkState, size: int, fault: int) -> None:
    """The lit checks after one more fault, by merging two sorted lists."""
    old, new = 0, 0
    entry, end = (
        np.int64(graph.checks_of.starts[fault]),
        np.int64(graph.checks_of.starts[fault + 1]),
    )
    while old < state.num_lit[size] and entry < end:
        was, comes = state.lit[size, old], graph.checks_of.indices[entry]
        state.lit[size + 1, new] = min(was, comes)
        new += was != comes
        old += was <= comes
        entry += comes <= was
    for rest in range(old, state.num_lit[size]):
        state.lit[size + 1, new] = state.lit[size, rest]
        new += 1
    for rest in range(entry, end):
        state.lit[size + 1, new] = graph.checks_of.indices[rest]
        new += 1
    state.num_lit[size + 1] = new


@inlined
def _add_to_list(lists: CompressedRows, index: int, values: NDArray[Any], amount: int) -> None:
    for entry in range(lists.starts[index], lists.starts[index + 1]):
        values[lists.indices[entry]] += amount


@inlined
def _toggle(graph: ProblemArrays, state: WalkState, fault: int) -> None:
    """Flip the fault's checks, and update the scores of all faults that trip them.

    A price other than 0 marks a check as lit. `_price_checks` sets its true value later.
    """
    for entry in range(graph.checks_of.starts[fault], graph.checks_of.starts[fault + 1]):
        check = graph.checks_of.indices[entry]
        was_lit = state.prices[check] != 0
        state.prices[check] = 0 if was_lit else 1
        _add_to_list(graph.faults_of, check, state.score, -1 if was_lit else 1)
        state.counters[WORK] += _length(graph.faults_of, check)


@inlined
def _flips_a_logical(graph: ProblemArrays, state: WalkState, size: int) -> bool:
    lists, flips = graph.logicals_of, False
    for fault in state.faults[:size]:
        for entry in range(lists.starts[fault], lists.starts[fault + 1]):
            state.flipped[lists.indices[entry]] ^= True
    for fault in state.faults[:size]:
        for entry in range(lists.starts[fault], lists.starts[fault + 1]):
            flips |= state.flipped[lists.indices[entry]]
            state.flipped[lists.indices[entry]] = False
    return flips


@inlined
def _price_checks(graph: ProblemArrays, state: WalkState, size: int, left: int) -> tuple[int, int]:
    """Price the lit checks. Return the one to branch on, and the slack of `left` more faults.

    If no free fault of a check trips more than k lit checks, its price is 1/k. So no load exceeds
    1. A negative slack ends the branch. The chosen check has the largest k, and among those the
    fewest free faults.
    """
    lists, slack = graph.faults_of, left * _UNIT
    best, best_most, best_free = 0, 0, 0
    for check in state.lit[size, : state.num_lit[size]]:
        free, most = 0, 0
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            score = state.score[lists.indices[entry]]
            free += score > 0
            most = max(most, score)
        state.counters[WORK] += _length(lists, check)
        if free == 0:
            return 0, -1
        state.prices[check] = np.uint32(_UNIT) // np.uint32(most)
        slack -= state.prices[check]
        if slack < 0:
            break
        if most > best_most or (most == best_most and free < best_free):
            best, best_most, best_free = check, most, free
    return best, slack


@inlined
def _add_loads(graph: ProblemArrays, state: WalkState, size: int) -> None:
    """Work out the load of each fault that trips a lit check."""
    lists, lit = graph.faults_of, state.lit[size, : state.num_lit[size]]
    for check in lit:
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            state.loads[lists.indices[entry]] = 0
    for check in lit:
        _add_to_list(lists, check, state.loads, state.prices[check])
        state.counters[WORK] += _length(lists, check)


@inlined
def _fits_the_slack(graph: ProblemArrays, state: WalkState, slack: int, fault: int) -> bool:
    """Whether the slack pays for the fault's reduced cost, and for that of a second fault.

    Each check that the fault newly lights needs a second fault to put it out. That one costs at
    least 1 less the largest load among the check's other free faults.
    """
    lists, rest = graph.faults_of, slack - (_UNIT - state.loads[fault])
    if rest < 0 or rest >= _UNIT:
        return bool(rest >= 0)
    for own in range(graph.checks_of.starts[fault], graph.checks_of.starts[fault + 1]):
        check = graph.checks_of.indices[own]
        if state.prices[check]:
            continue
        most = 0
        for entry in range(lists.starts[check], lists.starts[check + 1]):
            other = lists.indices[entry]
            has_load = (state.score[other] > 0) & (other != fault)
            most = max(most, state.loads[other] if has_load else 0)
        state.counters[WORK] += _length(lists, check)
        if _UNIT - most > rest:
            return False
    return True


@inlined
def _most_constrained_check(
    graph: ProblemArrays, state: WalkState, size: int, lifting: bool
) -> int:
    """The lit check with the fewest faults that the target needs, and then the fewest of any."""
    lists, best, fewest = graph.faults_of, 0, 2**62
    for check in state.lit[size, : state.num_lit[size]]:
        cost = _length(lists, check)
        if lifting:
            state.counters[WORK] += cost
            wanted = 0
            for entry in range(lists.starts[check], lists.starts[check + 1]):
                fault = lists.indices[entry]
                wanted += state.needed[graph.images[fault]] & (state.score[fault] >= 0)
            if wanted == 0:
                return int(check)
            cost += wanted * len(state.score)
        if cost < fewest:
            best, fewest = check, cost
    return best


@inlined
def _may_join(
    graph: ProblemArrays, table: Filters, state: WalkState, size: int, fault: int
) -> bool:
    """Whether the target needs the fault, or the remaining extras might cancel it."""
    if state.needed[graph.images[fault]]:
        return True
    spare = state.spare[size]
    return spare > 0 and may_be_sum(table, spare - 1, state.extras[size] ^ graph.keys[fault])


@inlined
def _branch(
    graph: ProblemArrays,
    table: Filters,
    state: WalkState,
    size: int,
    left: int,
    priced: bool,
    lifting: bool,
) -> bool:
    """List the faults that may come next, and say whether there are any.

    Pruned faults are listed first, so that the caller bans them as if they had been tried.
    """
    slack, priced = 0, priced and state.num_lit[size] > 0
    if state.num_lit[size] == 0:
        faults = graph.restarts
    else:
        if priced:
            check, slack = _price_checks(graph, state, size, left)
            if slack < 0:
                return False
            _add_loads(graph, state, size)
        else:
            check = _most_constrained_check(graph, state, size, lifting)
        lists = graph.faults_of
        faults = lists.indices[lists.starts[check] : lists.starts[check + 1]]
    state.counters[WORK] += 4 * len(faults)  # a lookup in the table costs about four passes
    pruned = listed = 0
    for fault in faults:
        if state.score[fault] < 0:
            continue
        state.branches[size, listed] = fault
        viable = not priced or _fits_the_slack(graph, state, slack, fault)
        if not (viable and _may_join(graph, table, state, size, fault)):
            state.branches[size, listed] = state.branches[size, pruned]
            state.branches[size, pruned] = fault
            pruned += 1
        listed += 1
    state.next_branch[size], state.num_branches[size] = pruned, listed
    return listed > pruned


@inlined
def _keep_one_branch(state: WalkState, size: int) -> None:
    """Knuth's estimate of a tree: follow one branch at random, and let it stand for all."""
    choices = state.num_branches[size] - state.next_branch[size]
    # A linear congruential generator with fixed constants gives every machine the same estimate.
    state.counters[RANDOM] = (state.counters[RANDOM] * 1103515245 + 12345) % 2**31
    state.next_branch[size] += (state.counters[RANDOM] * choices) >> 31
    state.num_branches[size] = state.next_branch[size] + 1
    state.multiplicity[size] = state.multiplicity[size - 1] * choices


@inlined
def _ban(graph: ProblemArrays, state: WalkState, faults: Indices, times: int) -> None:
    for fault in faults:
        state.score[fault] -= times * (graph.widest + 1)


@inlined
def _enter(graph: ProblemArrays, state: WalkState, size: int, priced: bool) -> None:
    """Let `faults[size]` join the set."""
    fault = state.faults[size]
    is_extra = not state.needed[graph.images[fault]]
    state.needed[graph.images[fault]] = False
    state.spare[size + 1] = state.spare[size] - is_extra
    state.extras[size + 1] = state.extras[size] ^ (graph.keys[fault] if is_extra else np.uint64(0))
    _add_to_list(graph.partners, fault, state.score, -(graph.widest + 1))
    if priced:
        _toggle(graph, state, fault)


@inlined
def _leave(graph: ProblemArrays, state: WalkState, size: int, priced: bool) -> None:
    """Undo `_enter`."""
    fault = state.faults[size]
    state.needed[graph.images[fault]] = state.spare[size + 1] == state.spare[size]
    _add_to_list(graph.partners, fault, state.score, graph.widest + 1)
    if priced:
        _toggle(graph, state, fault)


@inlined
def _must_pause(walk: WalkParameters, state: WalkState) -> bool:
    return bool(state.counters[FOUND] == len(state.found) or state.counters[WORK] > walk.most_work)


@inlined
def _descend(
    graph: ProblemArrays, table: Filters, walk: WalkParameters, state: WalkState, root: int
) -> None:
    """Search all sets that start with the root, or go on with them after a pause."""
    lifting = state.spare[0] < walk.weight
    # Only sets of up to `last_priced` faults are priced, since the scores are costly to update.
    # The table prunes larger sets more sharply, and a lift is pruned by its target.
    last_priced = 0 if lifting else walk.weight - len(table.starts)
    size = state.counters[SIZE]
    if size < 0:
        state.branches[0, 0], state.next_branch[0], state.num_branches[0] = root, 0, 1
        size = 0
    while size >= 0 and not _must_pause(walk, state):
        if state.next_branch[size] == state.num_branches[size]:  # backtrack, and lift the bans
            _ban(graph, state, state.branches[size, : state.num_branches[size]], -1)
            size -= 1
            if size >= 0:
                _leave(graph, state, size, size < last_priced)
            continue
        fault = state.faults[size] = state.branches[size, state.next_branch[size]]
        state.next_branch[size] += 1
        state.score[fault] -= graph.widest + 1  # banned in its subtree and for later siblings
        if size + 1 == walk.split:
            state.counters[PREFIXES] += 1
            if state.counters[PREFIXES] % walk.shards != walk.shard:
                continue
        work_before = state.counters[WORK]
        state.counters[WORK] += _NODE_WORK
        _update_syndrome(graph, state, size, fault)
        left, goes_on = walk.weight - size - 1, False
        num_lit = state.num_lit[size + 1]
        if left == 0:
            if num_lit == 0 and not walk.probes and _flips_a_logical(graph, state, size + 1):
                for place in range(walk.weight):
                    state.found[state.counters[FOUND], place] = state.faults[place]
                state.counters[FOUND] += 1
        elif num_lit <= left * graph.widest and (num_lit > 0 or len(graph.restarts) > 0):
            priced = size < last_priced
            _enter(graph, state, size, priced)
            goes_on = _branch(graph, table, state, size + 1, left, priced, lifting)
            if not goes_on:
                _leave(graph, state, size, priced)
        if walk.probes:
            multiplicity = state.multiplicity[size] / walk.probes
            state.tree[0, size + 1] += multiplicity
            state.tree[1, size + 1] += multiplicity * (state.counters[WORK] - work_before)
        if goes_on:
            size += 1
            if walk.probes:
                _keep_one_branch(state, size)
            _ban(graph, state, state.branches[size, : state.next_branch[size]], 1)
    state.counters[SIZE] = size


@inlined
def grow(
    graph: ProblemArrays, table: Filters, roots: Roots, walk: WalkParameters, state: WalkState
) -> None:
    """Put in `state.found` the operators of `walk.weight` that hold no two partners.

    It finds each one that holds a root and none of the faults before that root. Without
    `graph.restarts` it may skip those of which a proper part has no syndrome. If it returns with
    `state.found` full, set `FOUND` to 0 and call it again for more.
    """
    counters = state.counters
    for target in range(counters[TARGET], len(roots.targets)):
        first, end = roots.spans[target, 0], roots.spans[target, 1]
        if counters[SIZE] < 0:  # it is not in the middle of this target
            for image in roots.targets[target]:
                state.needed[image] = True
            state.spare[0] = walk.weight - roots.targets.shape[1]
            counters[ROOT] = first
        for place in range(counters[ROOT], end):
            for _ in range(max(1, walk.probes) if roots.is_tried[place] else 0):
                _descend(graph, table, walk, state, roots.order[place])
                if _must_pause(walk, state):
                    counters[TARGET], counters[ROOT] = target, place
                    return
            state.score[roots.order[place]] -= graph.widest + 1
        _ban(graph, state, roots.order[first:end], -1)
        for image in roots.targets[target]:
            state.needed[image] = False
