"""The claim runner, the papers' claims, and that each check can fail."""

from fractions import Fraction
from itertools import islice
from xml.etree import ElementTree

import numpy as np
import pytest
from support import dense, random_errors, run, run_json

from qradius.codes import InputError, load_code, toric
from qradius.decoders import MinSum, Renormalisation
from qradius.decoders.minsum.schedule import TannerGraph
from qradius.verify import blindness, claims
from qradius.verify.claims import passing, renormalisation
from qradius.verify.questions.blindness import flood

REFUTED = {
    "minimum-weight-corrects-exactly-d/2",
    "triples-are-compact-or-have-a-far-edge",
    "hdrg-outer-layers-have-4-or-8-sites",
}


@pytest.mark.long
@pytest.mark.parametrize("full", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_papers_claims_come_out_as_recorded(full):
    result = claims(full=full, jobs=1)
    assert [claim.name for claim in result.claims if not claim.as_expected] == []
    assert {claim.name for claim in result.claims if claim.verdict == "refuted"} == REFUTED
    assert all(
        (claim.scope == "sampled") == (claim.verdict == "consistent") for claim in result.claims
    )
    assert all(
        (claim.scope == "all sizes") == ("induction" in claim.method) for claim in result.claims
    )


def one(tmp_path, check, body):
    path = tmp_path / "claims.toml"
    path.write_text(f'[[claim]]\nname = "mine"\ncheck = "{check}"\n' + body.replace("; ", "\n"))
    return claims(path).claims[0]


FLAGGED = """
error(0.1) D0 L0
error(0.1) D0 D1
error(0.1) D1
error(0.2) D0 D2
error(0.1) D2 L1
detector(0, 0, 0, 1) D2
"""
"""D2 is marked. Four pairs leave it dark, and all fail: any two of 0, 1 and 2, and 3 with 4."""


@pytest.mark.parametrize("postselect", ['"marked"', '"D2"', "2", "[2]", '["D2"]'])
def test_a_claim_may_postselect(postselect, tmp_path):
    (tmp_path / "flagged.dem").write_text(FLAGGED)
    body = 'code = "flagged.dem"; decoder = "lookup"; weight = 2; equals = 4'
    assert one(tmp_path, "count", body).verdict == "refuted"
    assert one(tmp_path, "count", f"{body}; postselect = {postselect}").verdict == "proved"


@pytest.mark.parametrize(
    ("observable", "distance"), [("0", 2), ("1", 3), ('"L1"', 3), ("[0, 1]", 2)]
)
def test_a_claim_may_be_about_some_observables(observable, distance, tmp_path):
    model = "error(0.1) D0 L0; error(0.1) D0; error(0.1) D1 L1; error(0.1) D1 D2; error(0.1) D2"
    (tmp_path / "two.dem").write_text(model.replace("; ", "\n"))
    body = f'code = "two.dem"; observable = {observable}; equals = {distance}'
    assert one(tmp_path, "distance", body).verdict == "proved"


@pytest.mark.parametrize(
    ("check", "body"),
    [
        ("radius", 'code = "toric:8"; decoder = "rg"; at_least = 2'),
        ("radius", 'code = "toric:16"; decoder = "rg"; equals = 1'),
        ("radius", 'code = "ring:9"; decoder = "minsum"; at_most = 3'),
        ("count", 'code = "toric:4"; decoder = "rg"; weight = 2; equals = 107'),
        ("distance", 'code = "toric:4"; at_least = 5'),
        (
            "decode",
            'code = "toric:8"; decoder = "rg"; error = "h(2,1) v(4,2)"; outcome = "corrected"',
        ),
        ("no_regression", 'code = "toric:5"; old = "blowup"; new = "minsum"; max_weight = 2'),
        ("blindness", 'code = "toric:11"; pairs_from = 3; iterations = 9'),
        (
            "blindness",
            'code = "toric:9"; syndrome = [0, 1]; iterations = 9; blind=false; undecodable = true',
        ),
        ("parameters", 'code = "shor:3"; n = 9; k = 1; d = 4'),
        ("reduction", "d = 4; skip = 1"),
        ("preimages", 'd = 8; inequality = "wt(e\') >= 2 wt(e)"'),
        ("fractal", 'code = "toric:16"; decoder = "rg"; weight = 3'),
        ("reduced_weight", 'd = 16; paths = 2; length = 2; ratio = "5/4"'),
        ("shapes", 'd = 7; weight = 2; corrected = "all"'),
        ("shapes", 'd = 7; weight = 2; degenerate = true; corrected = "some"'),
        ("shapes", "d = 7; weight = 2; degenerate = true; number = 3"),
        ("steady", "d = 7; error = [0, 1]; iterations = 2"),
        ("hashing_bound", "moduli = [3, 2]; first = 0.159; tolerance = 0.01; below = 0.5"),
        ("singleton", "n = 4; slack = 0"),
        ("tanner_rate", 'graph = "petersen"; local = "parity"; local_rate = "3/4"'),
    ],
)
def test_a_false_claim_is_refuted_with_a_counterexample(tmp_path, check, body):
    claim = one(tmp_path, check, body)
    assert (claim.verdict, claim.as_expected) == ("refuted", False)
    assert claim.detail


@pytest.mark.parametrize(
    ("check", "body", "verdict"),
    [
        (
            "rate",
            'code = "toric:8"; decoder = "rg"; p = 0.04; shots = 999; at_most = 0.2',
            "consistent",
        ),
        (
            "rate",
            'code = "toric:8"; decoder = "rg"; p = 0.04; shots = 999; at_most = 0.02',
            "inconsistent",
        ),
        (
            "rates_fall",
            'codes = ["toric:8", "toric:32"]; decoder = "rg"; p = 0.07; shots = 999',
            "inconsistent",
        ),
        (
            "percolation",
            'code = "toric:16,q=7"; between = [0.01, 0.02]; shots = 50',
            "inconsistent",
        ),
        (
            "growth",
            'family = "ring"; decoder = "rg"; first = ["1", "2"]; factor = "3"; levels = 2',
            "unknown",
        ),
        (
            "radius",
            'code = "toric:64"; decoder = "rg"; equals = 5; engine = "sat"; timeout = 0.2',
            "unknown",
        ),
    ],
)
def test_sampling_and_limits_never_prove(tmp_path, check, body, verdict):
    assert one(tmp_path, check, body).verdict == verdict


def test_a_planted_bug_in_the_messages_refutes_the_tree_theorem(monkeypatch):
    right = MinSum.posteriors
    monkeypatch.setattr(MinSum, "posteriors", lambda self, *given: right(MinSum(scale=0.5), *given))
    assert passing.decoding_tree(4, 2, 1).verdict == "refuted"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('code = "toric:4"; decoder = "rg"', "claims nothing"),
        ('code = "toric:4"; decoder = "rg"; equal = 1', "Did you mean 'equals'"),
        ('code = "toric:4"; equals = 1', "needs the key decoder"),
        ('code = "toric:4"; decoder = "rg"; equals = "1"', "equals must be of type int"),
        ('code = "toric:{n}"; decoder = "rg"; equals = 1; each.d = [4]', "placeholder 'n'"),
        ('code = "toric:{d}"; decoder = "rg"; equals = 1; each.d = []', "from 1 to"),
        ('code = "toric:12"; decoder = "rg"; equals = 1', "claim 'mine'.*power of two"),
        ("code = toric", "not valid TOML"),
    ],
)
def test_a_bad_claim_file_gets_one_message(tmp_path, body, message):
    with pytest.raises(InputError, match=message):
        one(tmp_path, "radius", body)


def test_names_are_kept_as_written_and_a_code_page_is_refused(tmp_path):
    path, name = tmp_path / "claims.toml", "40 \u00b5m\u00b2"
    text = f'[[claim]]\nname = "{name}"\ncheck = "singleton"\nn = 2\n'
    path.write_text(text, encoding="utf-8-sig")
    assert claims(path).claims[0].name == name
    path.write_text(text, encoding="cp1252")
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        claims(path)


def test_a_users_file_runs_from_its_own_folder_and_reports_for_ci(tmp_path):
    (tmp_path / "h.csv").write_text("1,1,0\n0,1,1\n")
    path = tmp_path / "claims.toml"
    path.write_text(
        '[[claim]]\nname = "<b>[red]\\u001b & co"\ncheck = "radius"\ncode = "h.csv"\n'
        'decoder = "lookup"\nat_least = 1\nfull.at_least = 2\n',
        encoding="utf-16",
    )
    status, report = run_json("claims", path)
    assert (status, report["claims"][0]["verdict"], report["claims"][0]["scope"]) == (
        0,
        "proved",
        "finite",
    )
    status, table, _ = run("claims", path, "--full", "--junit", tmp_path / "report.xml")
    assert status == 1
    assert "<b>[red]\\x1b & co" in table
    suite = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert (suite.get("failures"), suite[0].get("name")) == ("1", "<b>[red]\ufffd & co")


@pytest.mark.parametrize(
    ("name", "scale"), [("toric:5", "1"), ("toric:4", "3/16"), ("rotated:3", "1/2")]
)
def test_the_vectorised_messages_are_the_references(name, scale):
    code, decoder = load_code(name), MinSum(scale=scale)
    lit = [{0: 1}, *(code.syndrome(error) for error in random_errors(code, 3, 4))]
    fast = list(
        flood(TannerGraph.of(code), dense(lit, code.num_checks).T > 0, decoder.scale, 25, None)
    )
    for column, syndrome in enumerate(lit):
        exact = [
            [Fraction(int(x), denominator) for x in totals[:, column]]
            for totals, denominator in fast
        ]
        assert exact == list(islice(decoder.posteriors(code, syndrome), 25))


def test_sum_product_is_exact_on_a_tree():
    code, ratio = load_code("repetition:3"), np.log(9)
    *_, (totals, _) = flood(
        TannerGraph.of(code), np.array([[True], [False]]), Fraction(1), 4, ratio
    )
    assert totals[:, 0] == pytest.approx([-ratio, ratio, ratio])


def test_blindness_takes_an_odd_syndrome():
    assert blindness("toric:16", [0, 5, 88], iterations=30).verdict == "proved"
    assert "iteration 2" in blindness("toric:16", [0, 2, 88], iterations=30).difference


def test_the_paths_of_lemma_5_7_follow_the_reference():
    code, rng = toric(8), np.random.default_rng(0)
    for _ in range(300):
        ends = [code.point(int(site)) for site in rng.choice(64, 2 * rng.integers(1, 12), False)]
        segments = list(zip(ends[::2], ends[1::2], strict=True))
        syndrome = dict.fromkeys(map(code.site, ends), 1)
        moved = code.syndrome(Renormalisation().reference(code)(syndrome).stages[0].correction)
        coarse, _ = renormalisation._one_stage(segments, 8)
        assert {
            code.site((2 * x, 2 * y)) for s in coarse for x, y in s
        } == syndrome.keys() ^ moved.keys()
