"""The paths engine knows what its candidates cost, gives way, and says what weakened it."""

import numpy as np
import pytest
from matching_cases import joined_model, model, random_model, with_joins
from support import failures, surface_circuit

from qradius import count, radius
from qradius.decoders import ExactMatcher, Matching
from qradius.search.engines.base import Task
from qradius.search.engines.paths import PathsEngine
from qradius.search.execution.context import Context, OutOfTimeError
from qradius.search.judging.judge import Judge
from qradius.search.paths import bound as bounds
from qradius.search.paths.particles import particles
from qradius.search.paths.walks import Walks
from qradius.search.planner import Planner


def bound_of(code):
    return bounds.PathBound(code, Matching().matching_graph(code))


@pytest.mark.parametrize("seed", [0, 1, 3, 8])
def test_the_numbers_of_walks_and_of_their_errors_are_estimated_without_bias(seed):
    bound, rng = bound_of(random_model(seed)), np.random.default_rng(0)
    weight = bound.clear(9) + 2
    walks, by_link = Walks(bound.tables, bound.unit * weight), bound.faults_by_link
    closing = list(walks.closing(walks.openings))
    sample = particles(walks, np.ones(by_link.num_links), 1000, rng, cautious=True)
    estimate = sum(each.importance for each in sample if each.onward is None)
    assert estimate == pytest.approx(len(closing), rel=0.2)

    chosen = [[move.link for move in walk] for walk in closing[:: len(closing) // 20 + 1]]
    exact = sum(len(block) for links in chosen for block in by_link.errors(links, weight))
    descents = [by_link.estimate_work(links, weight, rng)[1] for links in chosen * 40]
    assert sum(descents) / 40 == pytest.approx(exact, rel=0.2)


def tangled_chain():
    """Faults of up to four edges, so that nearly every order of the edges is a closing walk."""
    edges = ["D0 L0", *(f"D{n} D{n + 1}" for n in range(8)), "D8"]
    several = [(0, 2, 4, 6), (1, 3, 5, 7), (3, 6, 9), (2, 5, 8), (0, 9)]
    lines = [*edges, *(" ^ ".join(edges[n] for n in fault) for fault in several)]
    return model(";".join(f"error({0.02 + 0.03 * (n % 3)}) {x}" for n, x in enumerate(lines)))


def test_it_gives_way_to_enumeration_and_says_why():
    code = tangled_chain()
    result = count(code, "matching", 3, engine="paths", jobs=1)
    assert (result.engine, result.failures) == ("enumerate", len(failures(code, Matching(), 3)))
    assert any("weight 3" in note and "part of a fault" in note for note in result.notes)


def test_a_witness_with_a_fault_to_spare_leaves_no_gap_to_search(monkeypatch):
    code = joined_model(2)[0]
    advance = PathsEngine(Task(Judge(code, Matching())), Context()).bound(9)
    assert (advance.cleared, len(advance.witness)) == (2, 4)
    monkeypatch.setattr(Planner, "plan", None)
    assert radius(code, "matching", jobs=1).claim == "radius 2"


def test_a_bound_that_stalls_names_what_weakened_it(monkeypatch):
    monkeypatch.setattr(bounds, "find_joins", lambda *_: None)
    engine = PathsEngine(Task(Judge(with_joins(surface_circuit(5), [0.5]), Matching())), Context())
    assert (engine.bound(9).cleared, engine.notes()) == (1, ())
    engine.seconds(2)
    assert "X and Z graphs are joined" in engine.notes()[0]


def test_a_declared_matcher_is_probed_under_the_deadline_and_not_before(tmp_path):
    def counted(code):
        def decode(syndrome):
            with (tmp_path / "calls").open("a") as calls:
                calls.write("x")
            return np.zeros(code.num_faults, np.uint8)

        return decode

    task = Task(
        Judge(model("error(0.1) D0 L0; error(0.1) D0 D1; error(0.1) D1"), ExactMatcher(counted))
    )
    assert PathsEngine.why_not(task) == ""

    def stop_when_probing(progress):
        if "probing" in progress.stage:
            context.deadline = 0

    context = Context(listener=stop_when_probing)
    with pytest.raises(OutOfTimeError):
        PathsEngine(task, context).bound(3)
    assert not (tmp_path / "calls").exists()
    assert "exact matcher" in radius(task.code, task.decoder, jobs=1).notes[0]
    assert (tmp_path / "calls").exists()
