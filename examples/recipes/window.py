"""Matching in a sliding window, for a memory circuit whose last coordinate is time."""

import numpy as np
import pymatching


def sliding(code, commit=1, buffer=1):
    """Match `commit + buffer` rounds at a time, and keep the edges that start in the first
    `commit` of them. Those flip the detectors that the next window sees."""
    graph = pymatching.Matching.from_detector_error_model(code.model(decomposed=True))
    times = np.array([code.coordinates[detector][-1] for detector in range(code.num_checks)])
    windows = []
    for start in range(0, int(times.max()) + 1, commit):
        end = start + commit + buffer
        is_last = end > times.max()
        windows.append(_window(code, graph, times, start, end if is_last else start + commit, end))
        if is_last:
            break

    def decode(syndromes):
        # A column for each detector, and then one for each observable.
        state = np.pad(syndromes, ((0, 0), (0, code.num_logicals)))
        for detectors, matching in windows:
            state ^= matching.decode_batch(state[:, detectors])
        return state[:, code.num_checks :]

    decode.batched = decode.predicts = True
    return decode


def _window(code, graph, times, start, committed, end):
    """The detectors of one window, and a matcher that answers with the columns to flip."""
    detectors = np.flatnonzero((start <= times) & (times < end)).tolist()
    matching = pymatching.Matching()
    for u, v, edge in graph.edges():
        ends = [u] if v is None else [u, v]
        if not start <= times[ends].min() < end:
            continue
        columns = {*ends, *(code.num_checks + observable for observable in edge["fault_ids"])}
        options = {
            "fault_ids": columns if times[ends].min() < committed else set(),
            "weight": edge["weight"],
            "merge_strategy": "smallest-weight",
        }
        # An edge into a later round ends at the window's open boundary.
        nodes = [detectors.index(detector) for detector in ends if times[detector] < end]
        if len(nodes) == 2:
            matching.add_edge(*nodes, **options)
        else:
            matching.add_boundary_edge(*nodes, **options)
    matching.ensure_num_fault_ids(code.num_checks + code.num_logicals)
    return detectors, matching
