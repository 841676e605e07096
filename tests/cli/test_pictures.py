import random
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import stim

from qradius.cli import pictures
from qradius.cli.pictures import axis, frames as story, plots
from qradius.cli.pictures.lattice import TorusLayout
from qradius.codes import InputError, as_code, as_error, load_code
from qradius.decoders.base import Decoding, Stage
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


@pytest.mark.parametrize("name", CODES)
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
    assert ("Tanner" in words(figure)) == (name in ("tanner", "no coordinates"))
    assert ("at tick" in words(figure)) == ("circuit" in name)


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


def test_matplotlib_loads_late_and_pyplot_never():
    probe = (
        "import sys; from qradius.cli import pictures; assert 'matplotlib' not in sys.modules;"
        "pictures.threshold_figure([])._repr_png_(); assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", probe], check=True)
