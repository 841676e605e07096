"""A claim about nothing is not proved, and a claim's range shows all that narrows it."""

import pytest

from qradius.verify import claims
from qradius.verify.claims.reading import read_claims


@pytest.fixture
def written(tmp_path):
    def written(check, body):
        path = tmp_path / "claims.toml"
        path.write_text(f'[[claim]]\nname = "mine"\ncheck = "{check}"\n' + body.replace("; ", "\n"))
        return path

    return written


@pytest.mark.parametrize(
    ("check", "body"),
    [
        ("shapes", 'd = 4; weight = 2; nearest = [9]; corrected = "all"'),
        ("shapes", 'd = 4; weight = 2; nearest = [9]; corrected = "none"'),
        ("shapes", 'd = 4; weight = 2; nearest = [9]; corrected = "some"; expect = "refuted"'),
        ("shapes", "d = 2; weight = 9; diameter = 0"),
        ("blindness", 'code = "toric:4"; pairs_from = 5; iterations = 3'),
        ("decoding_tree", "d = 3; depth = 0; lit_checks = 1"),
        ("decoding_tree", "d = 3; depth = 2; lit_checks = -1"),
        ("steady", "d = 5; error = [0, 1, 2]; iterations = -1"),
        ("reduced_weight", 'd = 4; paths = 1; length = 0; ratio = "100"'),
        ("level_numbering", "count = 0"),
        ("outer_layers", "count = 1; sizes = []"),
        ("hashing_bound", "moduli = []; first = 0.9; tolerance = 0.0; below = 0.1"),
        ("radius", 'code = "toric:4"; decoder = "rg"; at_least = -1'),
        ("distance", 'code = "full.csv"; at_least = 99'),
    ],
)
def test_an_empty_range_proves_nothing(written, tmp_path, check, body):
    (tmp_path / "full.csv").write_text("1,0\n1,1\n")
    result = claims(written(check, body))
    (claim,) = result.claims
    assert (result.verdict, claim.label, claim.as_expected) == ("unknown", "unknown (empty)", False)
    assert "nothing was checked" in claim.detail


def test_the_empty_cases_of_a_proved_claim_are_named(written):
    body = 'weight = 2; nearest = [3]; corrected = "all"; each.d = [2, 3, 9]'
    (claim,) = claims(written("shapes", body)).claims
    assert claim.label == "proved (finite)"
    assert "no such error for d = 2; d = 3," in claim.detail


def test_a_claim_that_there_is_no_such_error_is_not_empty(written):
    (claim,) = claims(written("shapes", "d = 4; weight = 2; nearest = [9]; number = 0")).claims
    assert (claim.label, claim.detail) == ("proved (finite)", "")


@pytest.mark.parametrize(
    ("check", "body", "shown"),
    [
        (
            "shapes",
            'd = 5; weight = 2; degenerate = false; corrected = "all"',
            "d = 5; weight = 2; degenerate = false; iterations = 15",
        ),
        (
            "radius",
            'code = "toric:{d}"; decoder = "rg"; non_degenerate = true; equals=1; each.d = [4, 8]',
            "d = 4, 8; code = toric:{d}; decoder = rg; non_degenerate = true",
        ),
        (
            "decoding_tree",
            "lit_checks = 1; cases = [{ d = 3, depth = 4 }, { d = 5, depth = 2 }]",
            "(d, depth) = (3, 4), (5, 2); lit_checks = 1",
        ),
    ],
)
def test_the_range_shows_every_key_that_narrows_it(written, check, body, shown):
    assert read_claims(written(check, body), full=False)[0].span == shown
