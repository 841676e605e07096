"""Says in words why shortest paths rule out less than they might on one code."""

from ...decoders.outcome import is_postselected
from .bound import PathBound


def limit_note(bound: PathBound, decoder: str, weight: int) -> str:
    """Why the argument says nothing about this weight, or "" if it applies."""
    if weight > bound.in_range:
        return (
            f"{decoder} has integers that may overflow on errors of more than {bound.in_range} "
            "faults here, and then it may never return. So the paths engine clears no higher "
            "weight. The built-in matching has no such limit."
        )
    if weight > bound.heaviest:
        return f"The paths engine has no room for tables beyond weight {bound.heaviest}."
    if bound.clear(weight) < 0:
        return (
            "The paths engine rules out no error, since edges that weigh nothing or next to "
            "nothing form a logical cycle."
        )
    return ""


def weaknesses(bound: PathBound) -> list[str]:
    """Clauses that name what makes the candidates more than the failures, if anything does."""
    network, found = bound.network, []
    if bound.unit > 1:
        found.append(
            "some faults flip several edges in one connected part of the graph (Y faults, for "
            "instance, if the X and Z graphs are joined), so such an edge counts as only part of a "
            "fault"
        )
    if network.joins is not None:
        found.append(
            f"the edges that join two parts of the graph, {len(network.joins.edges):,} in all, "
            "are taken for short ways to the boundary"
        )
    if loops := int((network.links.ends == network.boundary).all(axis=1).sum()):
        found.append(
            f"for {loops:,} of the faults the lightest matching flips other observables than the "
            "fault does, so any error with one of them is a candidate"
        )
    if is_postselected(bound.code):
        found.append("the bound does not know which errors are discarded")
    return found
