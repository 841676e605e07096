import random
import subprocess
import sys
from collections import Counter
from itertools import combinations
from math import log
from xml.etree import ElementTree

import numpy as np
import pytest
import stim
from support import run

import qradius
from qradius.cli import pictures
from qradius.cli.pictures import axis, cycles, frames as story, placement, plots
from qradius.cli.pictures.lattice import TorusLayout
from qradius.codes import InputError, as_code, as_error, load_code
from qradius.decoders.base import Decoding, Stage
from qradius.decoders.own_model import WithOwnModel
from qradius.decoders.registry import load_decoder


def decoded(spec, decoder, text):
    code = load_code(spec)
    error = as_error(code, text)
    return code, error, load_decoder(decoder).reference(code)(code.syndrome(error))


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def drawn(axes, label):
    return next(item for item in axes.collections if item.get_label() == label)


def circuit(task):
    noise = {"after_clifford_depolarization": 0.01}
    return as_code(stim.Circuit.generated(task, distance=3, rounds=3, **noise))


def test_the_terminal_shows_error_correction_and_residue():
    code = load_code("toric:3")
    error, correction = as_error(code, "h(0,1) h(1,1) v(1,2)"), as_error(code, "h(2,1) v(1,2)")
    assert pictures.lattice_text(code, error, Decoding(correction), 80).split("\n") == [
        "error         correction    residue",
        "  0  1  2       0  1  2       0  1  2",
        "0 .  @  .     0 .  @  .     0 .  .  .",
        "",
        "1 @--.--@     1 @  .  @--   1 .--.--.--",
        "",
        "2 .  @  .     2 .  @  .     2 .  .  .",
        "     |             |",
        "(@ lit check)",
    ]


def test_the_terminal_crops_flows_or_gives_up():
    code, error, decoding = decoded("toric:4096", "rg", "h(4095,7)")
    assert "4094" in pictures.lattice_text(code, error, decoding, 80)
    code, error, decoding = decoded("toric:8", "rg", "h(2,1) v(4,2)")
    assert max(map(len, pictures.lattice_text(code, error, decoding, 30).split("\n"))) <= 30
    assert pictures.lattice_text(code, error, decoding, 20) is None
    assert pictures.lattice_text(load_code("petersen"), {0: 1}, Decoding({}), 80) is None


@pytest.mark.parametrize(
    ("spec", "error", "expected"),
    [
        ("toric:3,q=5", "h(0,0)=2", "3-2-2"),
        ("pauli_toric:3", "Yh(0,0)", "@-Y-@"),
        ("toric3d:3", "t(0,0,2)", "^"),
        ("planar:3", "q(2,0)", ". @ x @ ."),
    ],
)
def test_the_terminal_shows_values_paulis_time_and_qubits(spec, error, expected):
    code = load_code(spec)
    text = pictures.lattice_text(code, as_error(code, error), Decoding(fault="crash"), 80)
    assert expected in text.rpartition("\n")[0]


def compare_strokes_with_edges(spec):
    """Each edge's middle lies on a stroke exactly if it is in the error; lit checks are shown."""
    code, rng = load_code(spec), random.Random(spec)
    for _ in range(15):
        x, y = rng.randrange(code.side), rng.randrange(code.side)
        near = [
            code.edge(a, (x + dx, y + dy, t)[: code.dimension])
            for a in range(min(2, code.dimension))
            for dx in (*range(5), 45, 46)
            for dy in range(3)
            for t in range(2)
        ]
        error = dict.fromkeys(rng.sample(near, len(near) // 3), 1)
        layout = TorusLayout(code, [story.Frame("", error=error, lit=code.syndrome(error))])
        strokes = layout.strokes(error)

        def is_covered(p, strokes=strokes):
            return any(all(a[i] - 1e-9 <= p[i] <= b[i] + 1e-9 for i in (0, 1)) for a, b in strokes)

        for fault in near:
            assert any(map(is_covered, layout.centres(fault))) == (fault in error)
        points = {point for check in code.syndrome(error) for point in layout.points(check)}
        left, right, top, bottom = layout.box
        assert len(points) == len(code.syndrome(error)) and all(map(is_covered, points))
        assert all(left < x < right and top < y < bottom for x, y in points)


@pytest.mark.parametrize(
    "spec", ["ring:9", "toric:2", "toric:6", "toric:48", "toric:999", "toric3d:5"]
)
def test_merged_and_cropped_strokes_cover_exactly_the_faults(spec):
    compare_strokes_with_edges(spec)


def test_a_planted_bug_at_the_seam_is_caught(monkeypatch):
    spans = axis.Axis.spans
    monkeypatch.setattr(axis.Axis, "spans", lambda *given: list(spans(*given))[:1])
    with pytest.raises(AssertionError):
        compare_strokes_with_edges("toric:6")


def test_renormalisation_is_shown_level_by_level():
    code, error, decoding = decoded("toric:8", "rg", "h(2,1) v(4,2)")
    frames = story.frames(code, error, decoding)
    assert [frame.title for frame in frames] == [
        "Error",
        "Level 1",
        "Level 2",
        "Level 3",
        "Residue",
    ]
    assert [frame.spacing for frame in frames[1:3]] == [2, 4]
    assert frames[3].earlier | frames[3].fresh == decoding.correction
    figure = pictures.decoding_figure(code, error, decoding, "rg")
    assert "winds round the torus in x" in words(figure)
    lit = drawn(figure.axes[0], "lit check").get_offsets().tolist()
    assert lit == [[2, 1], [3, 1], [4, 2], [4, 3]]
    assert drawn(figure.axes[-1], "flips a logical").get_offsets().tolist() == [[7.5, 0]]


def test_the_residue_is_split_into_what_winds_and_what_does_not():
    code = load_code("toric:5")
    line = as_error(code, " ".join(f"v(0,{y})" for y in range(5)))
    face = as_error(code, "h(2,2) h(2,3) v(2,2) v(3,2)")
    assert story.split_residue(code, line | face) == (line, face)


@pytest.mark.parametrize(
    ("error", "correction", "expected"),
    [
        ("Xh(0,0) Xh(1,0)", "Xh(2,0)", "X in x"),
        ("Zh(0,0) Zh(0,1)", "Zh(0,2)", "Z in y"),
        ("Xh(0,0) Zh(0,0)", "Yh(0,0)", "equals the error"),
    ],
)
def test_paulis_multiply_and_wind_the_way_they_are_drawn(error, correction, expected):
    code = load_code("pauli_toric:3")
    decoding = Decoding(as_error(code, correction))
    assert expected in story.verdict(code, as_error(code, error), decoding)


def test_a_long_run_shows_a_few_stages_and_the_last_two():
    code = load_code("ring:60")
    for length in range(1, 30):
        stages = [
            Stage(str(n), {n: 1}, values={0: -2.0} if length % 2 else {}) for n in range(length)
        ]
        frames = story.frames(code, {50: 1}, Decoding(stages[-1].correction, stages=tuple(stages)))
        shown = [int(frame.title) for frame in frames[1:-1]]
        assert shown == sorted(set(shown)) and len(shown) == min(length, story.MAX_STAGES)
        assert shown[0] == 0 and shown[-2:] == list(range(length))[-2:]


def test_a_huge_torus_is_drawn_with_edges_that_can_be_seen():
    code, error, decoding = decoded("toric:4096", "rg:skip=2", "h(2047,2047) v(2048,2047)")
    correction = {code.edge(0, (x, 2047)): 1 for x in range(4096) if x != 2047}
    decoding = Decoding(correction | {code.edge(1, (2048, 2047)): 1}, stages=decoding.stages)
    figure = pictures.decoding_figure(code, error, decoding, "")
    assert "winds" in words(figure) and "shortened" in words(figure)
    (x, _), (next_x, _) = figure.axes[0].transData.transform([(0, 0), (1, 0)])
    assert (next_x - x) / figure.dpi > 0.03
    assert len(drawn(figure.axes[-1], "residue").get_segments()) <= 3


CODES = {
    **{
        spec: spec for spec in ("ring:5", "toric:4,q=13", "toric3d:3", "pauli_toric:3", "rotated:3")
    },
    "cropped": "planar:30",
    "tanner": "hgp:parity:3,q=3",
    "circuit": circuit("surface_code:rotated_memory_z"),
    "line circuit": circuit("repetition_code:memory"),
    "no coordinates": stim.DetectorErrorModel("error(.1) L0\nerror(.1) D0 L1\nerror(.1) D0 D1"),
}


QUICK = "ring:5", "tanner", "circuit"


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.long) for name in CODES],
)
def test_every_kind_of_decoding_is_drawn_on_every_kind_of_code(name):
    code = as_code(CODES[name])
    error, other = {0: 1, 1: 1}, {code.num_faults - 1: 1}
    stage = Stage("guess", other, (tuple(code.syndrome(error)), ()), {0: -1.0, 1: 1e300, 2: 0.0})
    for given, decoding, expected in [
        ({}, Decoding({}), "Corrected"),
        (error, Decoding(fault="hang", detail="no answer\x00 in 5 s"), "Hang: no answer in 5 s"),
        (error, Decoding(prediction=code.logical_class(error)), "no correction to draw"),
        (error, Decoding(other, stages=(stage,)), "Unmatched"),
    ]:
        figure = pictures.decoding_figure(code, given, decoding, name)
        assert expected in words(figure)
        assert pictures.lattice_text(code, given, decoding, 100) != ""
    assert all(drawn(figure.axes[1], label).get_paths() for label in ("error", "cluster"))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert ("Tanner" in words(figure)) == (":" not in name and name != "cropped")
    assert ("at tick" in words(figure)) == ("circuit" in name)


def chain(*probabilities, coordinates=True):
    """Faults in a row from one boundary to the other. The first flips L0."""
    size = len(probabilities) - 1
    ends = ["L0", *(f"D{number}" for number in range(size)), ""]
    lines = [f"error({p}) {ends[n]} {ends[n + 1]}" for n, p in enumerate(probabilities)]
    lines += [f"detector({10 * n}, 0) D{n}" for n in range(size * coordinates)]
    return as_code(stim.DetectorErrorModel("\n".join(lines)))


def figure_of(code, decoder, error):
    decoder = load_decoder(decoder) if isinstance(decoder, str) else decoder
    decoding = decoder.reference(code)(code.syndrome(error))
    return pictures.decoding_figure(code, error, decoding, "", decoder)


def segments(axes, label):
    found = [item for item in axes.collections if item.get_label() == label]
    return sorted(line.tolist() for item in found for line in item.get_segments())


def assert_labels_are_apart(figure):
    figure.draw_without_rendering()
    for axes in figure.axes:
        boxes = [text.get_window_extent() for text in axes.texts]
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize(
    "decoder", ["matching", pytest.param("pymatching", marks=pytest.mark.long), "lookup"]
)
def test_a_failure_on_a_model_shows_both_sides_their_weights_and_the_boundaries(decoder):
    figure = figure_of(chain(0.01, 0.01, 0.01, 0.1), decoder, {0: 1, 1: 1, 2: 1})
    assert f"the error weighs {3 * log(99):.2f} and the correction {log(9):.2f}" in words(figure)
    view, unrolled = figure.axes
    assert (view.get_xlabel(), view.get_ylabel()) == ("time", "x")
    assert [line[0][1] for line in segments(view, "boundary")] == [-8, 28]
    assert segments(view, "correction") == [[[0, 20], [0, 28]]]
    assert segments(view, "error") == [[[0, 0], [0, -8]], [[0, 0], [0, 10]], [[0, 10], [0, 20]]]
    assert drawn(view, "lit detector").get_offsets().tolist() == [[0, 20]]
    assert drawn(view, "flips an observable").get_offsets().tolist() == [[0, -4]]
    assert [text.get_text() for text in view.texts] == ["D0", "D1", "D2"]
    names = [text.get_text() for text in unrolled.texts][-5:]
    assert names == ["boundary", "D0", "D1", "D2", "boundary"]


def test_an_edge_that_wraps_round_is_bent_past_the_detectors_between_its_ends():
    lines = [f"error(0.01) D{n} D{(n + 1) % 5} {'L0' * (n == 4)}" for n in range(5)]
    lines += [f"detector({n}, 0) D{n}" for n in range(5)]
    code = as_code(stim.DetectorErrorModel("\n".join(lines)))
    view, _ = figure_of(code, "lookup", {0: 1, 1: 1, 4: 1}).axes
    ((time, x),) = drawn(view, "flips an observable").get_offsets().tolist()
    assert x == 2 and time > 0.25
    assert [[time, x], [0, 0]] in segments(view, "error")


def test_a_ragged_boundary_is_not_taken_for_the_start_of_time():
    """One boundary has two of the three sites, and the cycle lies in the first round."""
    lines = ["error(0.01) D0 D1 L0", "error(0.01) D1 D2"]
    lines += [f"error(0.01) D{n}\ndetector({n % 3}, {n // 3}) D{n}" for n in range(9)]
    lines += [f"error(0.01) D{n} D{n + 3}" for n in range(6)]
    code = as_code(stim.DetectorErrorModel("\n".join(lines)))
    error = {f: 1 for f in range(code.num_faults) if set(code.effect(f)[0]) <= {0, 1}}
    figure = figure_of(code, "matching", error)
    assert "A logical operator" in words(figure)
    view = figure.axes[0]
    assert [x for line in segments(view, "boundary") for _, x in line] == pytest.approx([-0.8] * 2)
    assert drawn(view, "end at a boundary").get_offsets().tolist() == [[0, 1.8]]


def test_a_decoder_with_its_own_model_is_shown_with_its_own_weights():
    decoder = WithOwnModel(load_decoder("matching"), chain(0.001, 0.2, 0.2))
    figure = figure_of(chain(0.1, 0.1, 0.1, coordinates=False), decoder, {0: 1})
    assert f"the error weighs {log(999):.2f} and the correction {2 * log(4):.2f}" in words(figure)
    assert len(figure.axes) == 1


def test_edges_that_do_not_give_the_prediction_are_not_drawn():
    code, decoder = chain(0.1, 0.1, 0.1), load_decoder("matching")
    figure = pictures.decoding_figure(code, {0: 1}, Decoding(prediction={}), "", decoder)
    assert "no correction to draw" in words(figure)
    assert "Corrected" in words(figure_of(code, decoder, {0: 1}))


def test_a_hyperedge_that_the_matcher_lacks_has_no_weight():
    lines = "error(0.1) D0\nerror(0.1) D1\nerror(0.1) D2\nerror(0.1) D0 D1 D2 L0"
    figure = figure_of(as_code(stim.DetectorErrorModel(lines)), "matching", {3: 1})
    assert "has no edge for a part of the error" in words(figure)


def check_cycles(decoder):
    """On random errors there is a cycle just where the decoder fails, and it is a logical one."""
    code, decoder, rng = as_code("memory:3"), load_decoder(decoder), random.Random(0)
    decode, failed = decoder.reference(code), 0
    for _ in range(30):
        error = dict.fromkeys(sorted(rng.sample(range(code.num_faults), 5)), 1)
        decoding = decode(code.syndrome(error))
        explanation = cycles.explain(code, error, decoding, decoder)
        assert bool(explanation.cycle) == (decoding.prediction != code.logical_class(error))
        if cycle := explanation.cycle:
            failed += 1
            assert set(Counter(d for term in cycle for d in term.detectors).values()) == {2}
            assert sum(len(term.observables) for term in cycle) % 2
            for term, *ends in zip(cycle, explanation.nodes, explanation.nodes[1:], strict=False):
                assert sorted(term.ends) == sorted(ends)
            if decoder.name == "matching":  # or exchanging the sides would give a lighter matching
                ours, theirs = (explanation.side(in_error=side) for side in (True, False))
                assert cycles.total_weight(theirs) <= cycles.total_weight(ours) + 1e-5
            else:
                assert explanation.clusters
    assert failed > 3


@pytest.mark.parametrize("decoder", ["matching", "unionfind"])
def test_the_cycle_is_simple_closed_and_flips_an_observable(decoder):
    check_cycles(decoder)


def test_a_planted_bug_that_keeps_every_edge_in_the_cycle_is_caught(monkeypatch):
    monkeypatch.setattr(cycles, "_simple_logical_cycle", lambda edges: (edges, []))
    with pytest.raises(AssertionError):
        check_cycles("matching")


def test_the_command_draws_a_failure_of_union_find_with_the_cluster_that_spans(tmp_path):
    code, path = as_code("memory:3"), tmp_path / "failure.svg"
    decode = load_decoder("unionfind").reference(code)
    error = next(
        error
        for error in (dict.fromkeys(pair, 1) for pair in combinations(range(code.num_faults), 2))
        if decode(code.syndrome(error)).prediction != code.logical_class(error)
    )
    faults = " ".join(map(str, error))
    assert run("decode", "memory:3", "unionfind", "--error", faults, "--plot", path)[0] == 1
    texts = set(ElementTree.parse(path).getroot().itertext())
    assert {"cluster that spans", "boundary", "correction", "x", "y", "time"} <= texts
    assert_labels_are_apart(figure_of(code, "unionfind", error))


def test_on_a_torus_only_the_cluster_that_spans_is_marked():
    code = load_code("toric:7")
    error = as_error(code, "h(0,0) h(1,0) h(2,0) h(3,0) h(2,4)")
    band = segments(figure_of(code, "unionfind", error).axes[-1], "cluster that spans")
    assert band and not any([2, 4] in line for line in band)


def test_the_band_of_a_cluster_holds_its_correction():
    code = load_code("toric:7")
    figure = figure_of(code, "unionfind", as_error(code, "v(3,0) v(3,1) v(3,2) v(3,5)"))
    band = segments(figure.axes[-1], "cluster that spans")
    assert all([[3, y], [3, y + 1]] in band for y in range(7))


def test_a_failure_of_message_passing_shows_few_nodes_and_none_overlap():
    code, error, decoding = decoded("bb:72", "bp", "40 55 56")
    figure = pictures.decoding_figure(code, error, decoding)
    names = {text.get_text() for text in figure.axes[0].texts}
    faults = {*error, *decoding.unsettled, *decoding.correction}
    checks = {check for fault in faults for check in code.effect(fault)[0]}
    assert {*map(str, faults), *(f"c{check}" for check in checks)} <= names
    assert len(names) <= 26
    assert_labels_are_apart(figure)
    chart = figure.axes[-1]
    rows = [int(label.get_text()) for label in chart.get_yticklabels()]
    assert {(x, rows[int(y)]) for x, y in chart.collections[-1].get_offsets().tolist()} == {
        (number, fault)
        for number, stage in enumerate(decoding.stages, 1)
        for fault in stage.correction
        if fault in rows
    }


@pytest.mark.parametrize("seed", range(3))
def test_nodes_are_apart_and_no_edge_passes_through_one(seed):
    import networkx as nx

    graph = nx.bipartite.gnmk_random_graph(8, 12, 24, seed)
    places = {node: np.array(place) for node, place in placement.place_nodes(graph).items()}
    assert min(np.linalg.norm(a - b) for a, b in combinations(places.values(), 2)) > 0.99
    for u, v in graph.edges:
        line = np.linspace(places[u], places[v], 100)
        for node in set(graph) - {u, v}:
            assert np.linalg.norm(line - places[node], axis=1).min() > 0.3


@pytest.mark.long
def test_a_sweep_shows_the_best_possible_radius_or_the_values_of_its_option():
    by_size = qradius.sweep("repetition", "lookup", [3, 5], best_possible=True, jobs=1)
    figure = pictures.sweep_figure(by_size)
    assert figure.axes[0].lines[1].get_xydata().tolist() == [[3, 1], [5, 2]]
    assert "best possible" in figure.legends[0].texts[1].get_text()
    by_value = qradius.sweep("toric:4", "rg", vary="skip=1,0", best_possible=True, jobs=1)
    (axes,) = pictures.sweep_figure(by_value).axes
    assert axes.get_xlabel() == "skip"
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "0"]
    assert [line.get_ydata()[0] for line in axes.lines] == [by_value.radii[1].lower, 1]


def test_files_are_reproducible_and_users_text_stays_text(tmp_path):
    title, code = r"$\bad{$ <script>&_", load_code("ring:3")
    figures = [
        pictures.decoding_figure(code, {0: 1}, Decoding(fault="crash", detail="\x1b[1m"), title),
        pictures.radius_figure({title: [(3, 1, 1)]}),
        pictures.failures_figure([(1, 3, {title: 1})]),
        pictures.threshold_figure([(3, 0.1, 10, 1)], title),
    ]
    for figure in figures:
        pictures.save(figure, tmp_path / "a.svg")
        assert title in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    for suffix, magic in (("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")):
        first, second = paths = [tmp_path / f"{stem}.{suffix}" for stem in "ab"]
        for path in paths:
            pictures.save(figures[0], path)
        assert first.read_bytes() == second.read_bytes() and first.read_bytes().startswith(magic)


def test_bad_paths_are_refused_up_front(tmp_path):
    (tmp_path / "folder.png").mkdir()
    for name, message in [
        ("a.jpg", r"\.svg"),
        ("none/a.png", "no folder"),
        ("folder.png", "folder"),
    ]:
        with pytest.raises(InputError, match=message):
            pictures.check_plot_path(tmp_path / name)


def test_the_papers_bounds_are_drawn_for_the_decoder_they_are_about():
    upper, lower = plots.paper_bounds("rg", [2, 4, 8, 16, 32, 64, 128, 256]).values()
    assert [radius + 1 for _, radius in upper] == [1, 2, 3, 4, 6, 8, 12, 16]
    assert lower[2] == (8, pytest.approx(1.2**2 - 1))
    points = [(4, 1, 1), (8, 1, 3), (16, 2, None)]
    for name, toric, cited in (("rg", True, 2), ("rg", False, 0), ("rg:skip=2", True, 0)):
        figure = pictures.radius_figure({name: points}, toric=toric)
        assert sum("Rozendaal" in text.get_text() for text in figure.legends[0].texts) == cited
        assert figure.axes[0].lines[0].get_xydata().tolist() == [[4, 1], [8, 1], [16, 2]]


def test_bars_and_curves_show_the_data_and_differ_without_colour():
    figure = pictures.failures_figure([(1, 10, {}), (2, 40, {"logical": 4, "unmatched": 10})])
    bars = figure.axes[0].patches
    assert [bar.get_height() for bar in bars] == [0.1, 0.25]
    assert bars[0].get_hatch() != bars[1].get_hatch()
    points = [(d, p, 100, int(d * p * 100)) for d in (4, 8) for p in (0.1, 0.0)]
    curves = [item[0] for item in pictures.threshold_figure(points, "", 0.05).axes[0].containers]
    assert curves[1].get_xydata().tolist() == [[0, 0], [0.1, 0.8]]
    assert curves[0].get_marker() != curves[1].get_marker()
    assert plots._wilson(0, 100) == pytest.approx((0, 0.037), abs=1e-3)


def test_plots_of_nothing_are_empty_figures():
    empty = pictures.radius_figure({}), pictures.failures_figure([]), pictures.threshold_figure([])
    assert all(figure._repr_png_().startswith(b"\x89PNG") for figure in empty)


@pytest.mark.long
def test_matplotlib_loads_late_and_pyplot_never():
    probe = (
        "import sys; from qradius.cli import pictures; assert 'matplotlib' not in sys.modules;"
        "pictures.threshold_figure([])._repr_png_(); assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", probe], check=True)
