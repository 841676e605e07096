"""Prints the error model of `memory:D`, with each fault decomposed by the basis of its detectors.

    python benchmarks/find_decomposition.py 15 > by_basis.dem
    qradius find memory:15 pymatching:enable_correlations=true --decoder-model by_basis.dem

Stim decomposes the outcomes of each noise channel into other outcomes of that channel. So one fault
can be split in several ways, and an edge near a boundary can be split into two boundary edges. Here
a fault is always its edge among the Z detectors and its edge among the X detectors.
"""

import sys

import stim

from qradius.codes import as_code


def by_basis(name: str) -> stim.DetectorErrorModel:
    """The model of a rotated surface code's Z memory, whose first round has Z detectors only."""
    code = as_code(name)
    coordinates = code.stim_model().get_detector_coordinates()
    z_sites = {(x, y) for x, y, t in coordinates.values() if t == 0}
    is_z = {check: (x, y) in z_sites for check, (x, y, _) in coordinates.items()}
    lines = []
    for fault, prior in enumerate(code.priors.tolist()):
        checks, logicals = code.effect(fault)
        z_part = [f"D{check}" for check in checks if is_z[check]] + [f"L{row}" for row in logicals]
        x_part = [f"D{check}" for check in checks if not is_z[check]]
        lines.append(
            f"error({prior!r}) " + " ^ ".join(map(" ".join, filter(None, (z_part, x_part))))
        )
    return stim.DetectorErrorModel("\n".join(lines))


if __name__ == "__main__":
    print(by_basis(f"memory:{sys.argv[1]}"))
