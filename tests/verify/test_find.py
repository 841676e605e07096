"""`find` against enumeration, and the same however its work is spread."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pytest
import stim
from support import failures, run, run_json

from qradius import InputError, assert_no_failure_found, compare, decode, find, radius
from qradius.codes import as_code
from qradius.decoders import DISCARD, Decoder, Decoding, as_decoder, replay
from qradius.decoders.forms.model_kernel import lowered_kernel
from qradius.search.descent import halves, heuristic
from qradius.search.descent.leads import Lead
from qradius.search.descent.rounds import DescentRound

FIVE_QUBITS = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
LONG = pytest.mark.long


@pytest.fixture
def no_leads(monkeypatch):
    """Leaves all the work to the populations."""
    monkeypatch.setattr(heuristic, "LEADS", ())


@pytest.fixture
def eager(monkeypatch):
    """Sends even the shortest rounds to the workers."""
    monkeypatch.setattr(heuristic, "_ALWAYS_WORTH_WORKERS", 0)


def fails(code, decoder, error):
    return replay(as_code(code), as_decoder(decoder), error)[0].fails


def without_each(error):
    return [{f: v for f, v in error.items() if f != spared} for spared in error]


@pytest.mark.parametrize(
    ("name", "decoder"),
    [
        pytest.param("toric:5", "minsum", id="binary"),
        pytest.param("toric:4,q=3", "hdrg", id="qudits", marks=LONG),
        pytest.param("ring:5,q=4", "lookup", id="composite modulus", marks=LONG),
        pytest.param(FIVE_QUBITS, "lookup", id="not CSS"),
        pytest.param("hamming:4", "lookup", id="classical"),
        pytest.param("memory:3", "pymatching:enable_correlations=true", id="circuit", marks=LONG),
    ],
)
def test_populations_alone_reach_the_lightest_failure(no_leads, name, decoder):
    code = as_code(name)
    known = next(filter(None, (failures(code, as_decoder(decoder), w) for w in count())))
    found = find(code, decoder, jobs=1)
    assert (found.witness.error, found.witness.kind) in known
    assert found.upper == found.witness.weight - 1
    assert found.populations_reached > 0


@LONG
@pytest.mark.parametrize(("code", "decoder"), [("toric:32", "rg"), ("bb:144,errors=z", "bp")])
def test_populations_descend_far_below_half_the_distance(no_leads, code, decoder):
    truth = radius(code, decoder, jobs=1).lower + 1
    hidden = Hidden(decoder)
    assert find(code, hidden, target=truth, jobs=1).witness.weight == truth


@dataclass(frozen=True)
class Hidden(Decoder):
    """Another decoder's answers, with nothing that an engine could use."""

    name = "hidden"
    inner: str = "rg"

    def reference(self, code):
        return as_decoder(self.inner).reference(code)

    def kernel(self, code):
        decoder = as_decoder(self.inner)
        return decoder.kernel(code) or lowered_kernel(code, decoder)


def test_a_failure_to_converge_needs_no_logical_operator():
    columns = as_code("toric:7").checks.T.tolil().rows
    model = "\n".join(f"error(0.01) D{first} D{second}" for first, second in columns)
    code = stim.DetectorErrorModel(model)
    with pytest.warns(UserWarning, match="no logical"):
        witness = find(code, "minsum", target=2, jobs=1).witness
    assert (witness.weight, witness.kind) == (2, "unmatched")


def test_under_full_postselection_only_an_operator_fails():
    witness = find("toric:5", "minsum", postselect="all", target=5, jobs=1).witness
    assert witness.weight == 5
    assert not as_code("toric:5").syndrome(witness.error)


@LONG
def test_a_discarded_error_is_no_failure():
    def detect(code):
        return lambda syndrome: DISCARD if syndrome.any() else [0] * code.num_faults

    assert find("ring:6", detect, budget=1500, jobs=1).witness.weight == 6


def test_an_engine_that_knows_the_lightest_failure_ends_the_search_at_once():
    found = find("toric:16", "rg", jobs=1)
    assert (found.witness.weight, found.ended, found.populations) == (3, "lower bound", 0)
    assert found.decodes <= 2


def test_the_result_says_why_it_ended_and_how_settled_it_is():
    patient = find("toric:5", "minsum", jobs=1)
    assert patient.ended == "no gain"
    assert patient.decodes_since_gain >= patient.decodes / 2
    assert 1 < patient.populations_reached <= patient.populations
    assert f"the last {patient.decodes_since_gain:,} gained nothing" in str(patient)
    spent = find("toric:5", "minsum", budget=777, jobs=1)
    assert (spent.ended, spent.decodes) == ("budget", 777)
    assert find("toric:5", "minsum", target=2, jobs=1).ended == "target"


class Heavy(Lead):
    """A failure of min-sum, with faults to spare."""

    def propose(self, lighter_than):
        labels = ["h(0,0)", "h(1,0)", "h(2,0)", "h(3,0)", "h(4,0)", "v(6,5)"]
        return [dict.fromkeys(sorted(map(self.judge.code.index, labels)), 1)]


@pytest.mark.parametrize("stop", [{"budget": 4}, {"target": 6}])
def test_a_witness_has_no_fault_to_spare_however_early_the_search_stops(monkeypatch, stop):
    monkeypatch.setattr(heuristic, "LEADS", (Heavy,))
    found = find("toric:9", "minsum", jobs=1, **stop)
    assert found.decodes <= 4
    assert found.upper == found.witness.weight - 1 < 5
    assert not any(fails("toric:9", "minsum", part) for part in without_each(found.witness.error))


@LONG
def test_the_upper_bound_of_radius_has_no_fault_to_spare():
    is_finding = []

    def stop_after_find(progress):
        is_finding.append(progress.stage.startswith("find"))
        if any(is_finding) and not is_finding[-1]:
            raise KeyboardInterrupt

    bounds = radius("toric:33", "hdrg", jobs=1, progress=stop_after_find)
    assert bounds.upper < 16  # which half of an operator would give
    assert not any(fails("toric:33", "hdrg", part) for part in without_each(bounds.witness.error))


@LONG
def test_a_hang_ends_the_search_and_sheds_its_spare_faults(monkeypatch):
    def stalls(code):
        def decoder(syndrome):
            if syndrome.sum() >= 4:
                threading.Event().wait()
            flips = np.cumsum(syndrome) % 2
            return min(flips, 1 - flips, key=sum)

        return decoder

    class Three(Lead):
        def propose(self, lighter_than):
            return [{0: 1, 3: 1, 6: 1}]

    monkeypatch.setattr(heuristic, "LEADS", (Three,))
    found = find("ring:9", replace(as_decoder(stalls), hang_after=0.3), jobs=1)
    assert (found.witness.weight, found.witness.kind, found.ended) == (2, "hang", "")
    assert "hung" in found.reason


QUESTION = {"code": "toric:9", "decoder": "minsum", "budget": 3000, "seed": 5}


def test_the_seed_decides_the_result(no_leads):
    first, again = (find(**QUESTION, jobs=1) for _ in range(2))
    assert first == again
    assert first.witness != find(**QUESTION | {"seed": 6}, jobs=1).witness


@LONG
@pytest.mark.parametrize("against", [None, "blowup"])
def test_workers_do_not_change_the_result(no_leads, eager, against):
    class Counting(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    alone = find(**QUESTION, against=against, jobs=1)
    assert find(**QUESTION, against=against, jobs=3) == alone
    with Counting(2) as executor:
        assert find(**QUESTION, against=against, executor=executor) == alone
    assert executor.submitted > 8


@LONG
def test_dask_does_not_change_the_result(no_leads, eager):
    distributed = pytest.importorskip("distributed")
    address = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, processes=False, **address) as cluster:
        spread = find(**QUESTION, scheduler=cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) > 8
    assert spread == find(**QUESTION, jobs=1)


def test_an_interrupted_search_resumes_to_the_same_result(no_leads, monkeypatch, tmp_path):
    shards, run_shard, interrupt_at = [], DescentRound.run, 20

    def counted(self, shard, total):
        shards.append(shard)
        if len(shards) == interrupt_at:
            raise KeyboardInterrupt
        return run_shard(self, shard, total)

    monkeypatch.setattr(DescentRound, "run", counted)
    options = {"checkpoint": tmp_path / "work", "jobs": 1}
    assert find(**QUESTION, **options).reason == "interrupted"
    shards, interrupt_at = [], None
    resumed, after_resuming = find(**QUESTION, **options), len(shards)
    shards = []
    assert replace(resumed, notes=()) == replace(find(**QUESTION, jobs=1), notes=())
    assert after_resuming == len(shards) - 19 + 3  # three stored shards are run again, as a check


def test_a_long_search_starts_from_more_operators(monkeypatch):
    counts, run_shard = [], DescentRound.run

    def counted(self, shard, total):
        counts.append(len(self._landscape.operators))
        return run_shard(self, shard, total)

    monkeypatch.setattr(DescentRound, "run", counted)
    monkeypatch.setattr(halves, "_MOST_OPERATORS", 1)  # as on a large code
    monkeypatch.setattr(halves, "_STARTING_WORK", 1)
    monkeypatch.setattr(heuristic, "_LONG_SEARCH", 1000)
    find(**QUESTION, jobs=1)
    assert counts[0] == 1 and counts[-1] > 8


def test_a_long_search_doubles_its_populations(monkeypatch):
    counts, shards = set(), DescentRound.shards
    monkeypatch.setattr(
        DescentRound, "shards", lambda self: counts.add(shards(self)) or shards(self)
    )
    monkeypatch.setattr(heuristic, "patience_at", lambda weight: 50)
    assert find(**QUESTION, jobs=1).decodes == 3000
    assert counts == {4, 8, 16}


def stubborn(*bad):
    """The ring's best decoder, but for the syndromes of some errors, which it gets wrong."""

    @dataclass(frozen=True)
    class Stubborn(Decoder):
        name = "stubborn"

        def reference(self, code):
            wrong = [code.syndrome(dict.fromkeys(error, 1)) for error in bad]

            def decoder(syndrome):
                flips = np.cumsum([check in syndrome for check in range(code.num_checks)]) % 2
                options = [dict.fromkeys(np.flatnonzero(f).tolist(), 1) for f in (flips, 1 - flips)]
                return Decoding(correction=sorted(options, key=len)[syndrome in wrong])

            return decoder

    return Stubborn()


def test_a_regression_is_found_though_both_decoders_have_a_lighter_failure():
    old, new = stubborn([2]), stubborn([2], [2, 3, 6])
    found = find("ring:9", new, against=old, jobs=1)
    assert (found.witness.error, found.upper) == ({2: 1, 3: 1, 6: 1}, None)
    assert found.headline().startswith("a regression of weight 3 against")
    assert find("ring:9", new, jobs=1).witness.error == {2: 1}


@LONG
@pytest.mark.parametrize(("old", "new"), [("blowup", "minsum"), ("hdrg", "blowup")])
def test_the_lightest_regression_is_that_of_compare(old, new):
    truth = compare("toric:5", old, new, 3, jobs=1).witness.weight
    witness = find("toric:5", new, against=old, target=truth, jobs=1).witness
    assert witness.weight == truth
    assert fails("toric:5", new, witness.error)
    assert not fails("toric:5", old, witness.error)


def test_the_command_exits_by_what_it_found():
    status, report = run_json("find", "ring:7", "lookup", "--against", "lookup", "--budget", 300)
    assert (status, report["witness"]) == (3, None)
    assert (report["against"], report["ended"]) == ("lookup", "budget")
    status, _, complaint = run("find", "ring:7", "lookup", "--against", "old.json")
    assert status == 2
    assert "compare" in complaint


@LONG
def test_a_regression_exits_as_in_compare():
    assert run("find", "toric:7", "minsum", "--against", "blowup", "--target", 2)[0] == 1


def test_the_assertion_passes_with_a_warning_that_it_proves_nothing():
    result = assert_no_failure_found("ring:7", "lookup", 3, budget=300, jobs=1)
    assert result.witness.weight == 4
    assert "proves nothing" in result.notes[-1]
    assert assert_no_failure_found("ring:7", "lookup", against="lookup", budget=300).witness is None


def test_the_assertion_fails_with_a_witness_that_replays():
    with pytest.raises(AssertionError, match="qradius decode ring:7 lookup") as caught:
        assert_no_failure_found("ring:7", "lookup", 4, jobs=1)
    error = str(caught.value).rpartition("--error ")[2].strip("'")
    assert "logical" in decode("ring:7", "lookup", error).headline()
    with pytest.raises(AssertionError, match="regression of weight 1"):
        assert_no_failure_found("ring:7", stubborn([2]), against=stubborn(), jobs=1)


def test_the_assertion_fails_if_it_is_cut_short_or_asks_nothing():
    with pytest.raises(AssertionError, match="timeout"):
        assert_no_failure_found("ring:9", "lookup", 1, budget=10**9, timeout=0.05)
    with pytest.raises(InputError, match="max_weight"):
        assert_no_failure_found("ring:9", "lookup")
