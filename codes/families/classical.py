"""Families of classical codes, on which any non-zero residual error is a failure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...runtime.errors import InputError, unknown_name
from ..code import Code, entry_type
from ..matrix import MatrixCode, classical_logicals
from ..sparse import MAX_SIDE, as_matrix, check_shape
from .naming import check_size, family_name

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_GRAPH_NODES = 1000
"""The complete bipartite graph then has a million edges, which networkx takes seconds to build."""
_MAX_HAMMING_CHECKS = 20
"""The largest whose r 2^r entries are within the limit on a matrix."""


def differences(length: int) -> csr_matrix:
    """The checks that compare each of `length` symbols with the next."""
    from scipy.sparse import eye

    return (eye(length - 1, length, 1) - eye(length - 1, length)).tocsr()


def repetition(d: int, q: int = 2, p: float | None = None) -> Code:
    """The repetition code [d, 1, d], with a check between each pair of neighbours.

    Args:
        d: The length.
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> repetition(5)
        <Code repetition:5: 5 faults, 4 checks>
    """
    from scipy.sparse import eye

    check_size("repetition", "d", d, MAX_SIDE)
    name = family_name("repetition", d, q=q, p=p)
    checks, last = as_matrix(differences(d), q, name), as_matrix(eye(1, d, d - 1), q, name)
    return MatrixCode(name, checks, last, None, q, p, family=True)


def parity(n: int, q: int = 2, p: float | None = None) -> Code:
    """The single parity check code [n, n - 1, 2].

    Args:
        n: The length.
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> parity(4)
        <Code parity:4: 4 faults, 1 checks>
    """
    check_size("parity", "n", n, MAX_SIDE)
    name = family_name("parity", n, q=q, p=p)
    checks = as_matrix(np.ones(n), q, name)
    return MatrixCode(name, checks, classical_logicals(checks, q), None, q, p, family=True)


def hamming(r: int, p: float | None = None) -> Code:
    """The Hamming code with r checks, [2^r - 1, 2^r - 1 - r, 3].

    Args:
        r: The number of checks.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> hamming(3)
        <Code hamming:3: 7 faults, 3 checks>
    """
    check_size("hamming", "r", r, _MAX_HAMMING_CHECKS)
    name = family_name("hamming", r, p=p)
    checks = as_matrix(np.arange(1, 2**r) >> np.arange(r)[:, None] & 1, 2, name)
    return MatrixCode(name, checks, classical_logicals(checks, 2), None, 2, p, family=True)


def _named_graph(text: str) -> Any:
    import networkx as nx

    fixed = {
        "petersen": nx.petersen_graph,
        "heawood": nx.heawood_graph,
        "hoffman_singleton": nx.hoffman_singleton_graph,
    }
    sized = {
        "cycle": nx.cycle_graph,
        "complete": nx.complete_graph,
        "bipartite": lambda n: nx.complete_bipartite_graph(n, n),
    }
    name, _, size = text.partition(":")
    if text in fixed:
        return fixed[text]()
    if name not in sized:
        raise unknown_name("graph", text, [*fixed, *(f"{name}:n" for name in sized)])
    if not (size.isdecimal() and len(size) < 9 and 3 <= int(size) <= MAX_GRAPH_NODES):
        raise InputError(f"the graph {name}:n needs n from 3 to {MAX_GRAPH_NODES}, as in {name}:8.")
    return sized[name](int(size))


def _local_checks(local: Any, degree: int, q: int) -> csr_matrix:
    if isinstance(local, Code):
        return local.checks
    if not isinstance(local, str):
        return as_matrix(local, q, "the local code's check matrix")
    if local == "hamming":
        if q != 2 or degree < 3 or degree & (degree + 1):
            raise InputError(
                f"a local Hamming code needs q = 2 and nodes of degree 3, 7, 15, ..., but q is "
                f"{q} and a node has degree {degree}. Choose another graph or local code."
            )
        return hamming(degree.bit_length()).checks
    if local not in ("parity", "repetition"):
        raise unknown_name("local code", local, ["hamming", "parity", "repetition"])
    return as_matrix(np.ones(degree) if local == "parity" else differences(degree), q, local)


def tanner(graph: Any, local: Any = "parity", q: int = 2, p: float | None = None) -> Code:
    """A Tanner code: symbols on a graph's edges, and a local code at each node.

    Args:
        graph: A networkx graph, or a name such as "petersen" or "complete:8". Faults follow the
            order of `graph.edges`, and each node reads its edges in that order.
        local: A code, a check matrix, or "parity", "repetition" or "hamming".
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: The local code's length is not the degree of every node.

    Example:
        >>> tanner("complete:4").num_faults
        6
    """
    import networkx as nx
    from scipy.sparse import coo_matrix

    q = local.modulus if isinstance(local, Code) and q == 2 else q
    named = isinstance(graph, str) and isinstance(local, str)
    name = family_name("tanner", *([graph, local] if named else []), q=q, p=p)
    if isinstance(local, Code) and local.modulus != q:
        raise InputError(f"the local code has q = {local.modulus}, not {q}. Leave q out.")
    graph = _named_graph(graph) if isinstance(graph, str) else graph
    if not isinstance(graph, nx.Graph) or not graph.number_of_edges():
        raise InputError("tanner needs a networkx graph with at least one edge, or a graph's name.")
    edges_at: dict[object, list[int]] = {node: [] for node in graph if graph.degree(node)}
    for edge, (tail, head) in enumerate(graph.edges()):
        if tail == head:
            raise InputError(f"node {tail!r} has an edge to itself. Remove the loop.")
        edges_at[tail].append(edge)
        edges_at[head].append(edge)
    degrees = set(map(len, edges_at.values()))
    blocks = {degree: _local_checks(local, degree, q).tocoo() for degree in degrees}
    rows, columns, values, height = [], [], [], 0
    for node, edges in edges_at.items():
        block = blocks[len(edges)]
        if block.shape[1] != len(edges):
            raise InputError(
                f"the local code has length {block.shape[1]}, but node {node!r} has degree "
                f"{len(edges)}. Use a regular graph whose degree is the local code's length."
            )
        rows.append(block.row + height)
        columns.append(np.array(edges)[block.col])
        values.append(block.data)
        height += block.shape[0]
    shape = height, graph.number_of_edges()
    check_shape(name, *shape)
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    checks = coo_matrix(entries, shape, entry_type(q)).tocsr()
    return MatrixCode(name, checks, classical_logicals(checks, q), None, q, p)


def petersen(p: float | None = None) -> Code:
    """The Tanner code [15, 6, 5] of the Petersen graph, with a parity check at each node.

    Args:
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> petersen()
        <Code petersen: 15 faults, 10 checks>
    """
    code = tanner("petersen", p=p)
    code.name = family_name("petersen", p=p)
    return code
