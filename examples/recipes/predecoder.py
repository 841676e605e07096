"""A local predecoder that clears pairs of lit detectors, in front of PyMatching."""

import numpy as np
import pymatching


def pairs(code, rule="isolated"):
    """Clear both ends of an edge if both are lit, and leave the rest to matching.

    With the rule "isolated", neither end may have another lit neighbour. With "greedy", edges are
    taken in order of their weights. With "off", nothing is cleared.
    """
    if rule not in ("off", "isolated", "greedy"):
        raise ValueError(f"the rule is off, isolated or greedy, and not {rule}")
    matching = pymatching.Matching.from_detector_error_model(code.model(decomposed=True))
    edges = [(u, v, edge) for u, v, edge in matching.edges() if v is not None and rule != "off"]
    edges.sort(key=lambda each: each[2]["weight"])

    def decode(syndromes):
        lit = syndromes.T.copy()
        neighbours_lit = np.zeros_like(lit)
        for u, v, _ in edges:
            neighbours_lit[u] += lit[v]
            neighbours_lit[v] += lit[u]
        flips = np.zeros((code.num_logicals, len(syndromes)), np.uint8)
        for u, v, edge in edges:
            taken = lit[u] & lit[v]
            if rule == "isolated":
                taken &= (neighbours_lit[u] == 1) & (neighbours_lit[v] == 1)
            lit[[u, v]] ^= taken
            flips[list(edge["fault_ids"])] ^= taken
        return flips.T ^ matching.decode_batch(lit.T)

    decode.batched = decode.predicts = True
    return decode
