"""The paths engine on stim's surface code memory, whole process on one core."""

import sys
import tempfile
from pathlib import Path

import stim
from measure import process, qradius, ratio

SCRATCH = tempfile.TemporaryDirectory()
SHORTEST_ERROR = "import stim, sys; stim.Circuit.from_file(sys.argv[1]).shortest_graphlike_error()"


def circuit_file(distance: int) -> Path:
    noise = ("after_clifford_depolarization", "before_round_data_depolarization")
    noise += ("before_measure_flip_probability", "after_reset_flip_probability")
    path = Path(SCRATCH.name, f"memory-{distance}.stim")
    stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=distance,
        **dict.fromkeys(noise, 0.001),
    ).to_file(path)
    return path


def matching_radius() -> None:
    """The radius at d = 25 and its check, and the count at d = 7."""
    seven, large, proof = circuit_file(7), circuit_file(25), Path(SCRATCH.name, "proof")
    question = f"count {seven} pymatching --jobs 1"
    counted = min((qradius(f"{question} --weight 3") for _ in range(2)), key=lambda r: r.seconds)
    listed = qradius(f"{question} --weight 2 --engine enumerate")
    projected = listed.seconds / listed.output["total"] * counted.output["total"]
    ratio(
        "Enumeration over paths, count at d = 7, weight 3",
        projected / counted.seconds,
        f"{projected / 3600:.1f} h at the rate of weight 2, {counted.seconds:.1f} s",
        at_least=10_000,
    )

    question = f"radius {large} pymatching --jobs 1"
    found = qradius(question)
    stims = process([sys.executable, "-c", SHORTEST_ERROR, large])
    ratio(
        "Radius at d = 25 over stim's `shortest_graphlike_error`",
        found.seconds / stims.seconds,
        f"{found.seconds:.1f} s for {found.output['claim']}, {stims.seconds:.1f} s",
        at_most=0.5,
    )
    certified = qradius(f"{question} --certificate {proof}", watch_memory=True)
    ratio("Peak MB, that radius with its certificate", certified.megabytes, "", at_most=1000)
    checked = qradius(f"check {proof} --decoder pymatching")
    assert checked.output["verdict"] == "proved"
    ratio(
        "Checking that certificate over finding the radius",
        checked.seconds / found.seconds,
        f"{checked.seconds:.1f} s, {found.seconds:.1f} s",
        at_most=1,
    )


def matching_growth() -> None:
    """The time per edge and unit of radius at d = 51, over the same at d = 25."""
    from pymatching import Matching

    each, details = [], []
    for distance in (25, 51):
        path = circuit_file(distance)
        run = qradius(f"radius {path} pymatching --jobs 1")
        model = stim.Circuit.from_file(path).detector_error_model(decompose_errors=True)
        edges = Matching.from_detector_error_model(model).num_edges
        each.append(run.seconds / (edges * run.output["lower"]))
        details.append(f"{run.seconds:.0f} s for {edges:,} edges and {run.output['claim']}")
    what = "Time over edges times radius, d = 51 over d = 25"
    ratio(what, each[1] / each[0], "; ".join(details), at_most=1.5)
