"""A discarded shot is no failure, and rates are of the shots that were kept."""

from math import prod

import pytest

from qradius.codes import from_matrices, repetition
from qradius.decoders import DISCARD
from qradius.verify import claims, sample, threshold

PRIORS = [0.1, 0.3, 0.2, 0.4]
CODE = from_matrices(repetition(4).checks, priors=PRIORS)


def detecting(code):
    return lambda syndrome: DISCARD if syndrome.any() else [0] * code.num_faults


@pytest.mark.parametrize("p", [None, 0.3])
def test_the_rate_its_bounds_and_its_estimate_are_of_the_kept_shots(p):
    priors = PRIORS if p is None else [p] * 4
    failing, corrected = prod(priors), prod(1 - x for x in priors)
    exact = failing / (failing + corrected)
    plain = sample(CODE, detecting, p, 20_000, jobs=1)
    assert plain.by_kind == {"logical": plain.failures}
    assert plain.discarded / plain.shots == pytest.approx(1 - failing - corrected, abs=0.01)
    assert plain.interval[0] < exact < plain.interval[1]
    for counted in (1, 4):
        result = sample(CODE, detecting, p, 3000, weight=[2, 3], exact=counted, jobs=1)
        assert [(share.failures, share.discarded) for share in result.weights] == [(0, 3000)] * 2
        assert result.proved.lower <= exact <= result.proved.upper
        assert result.estimate.rate == pytest.approx(exact, rel=0.25)
        assert result.estimate.discard_rate == pytest.approx(1 - failing - corrected, abs=0.01)
        assert "under postselection" in result.headline()
    assert result.proved.upper == pytest.approx(result.proved.lower)
    assert "under postselection" in plain.headline()


def test_a_decoder_that_discards_everything_has_no_rate(tmp_path):
    (tmp_path / "never.py").write_text(
        "from qradius.decoders import DISCARD\nnever = lambda code: lambda syndrome: DISCARD\n"
    )
    never = f"{tmp_path}/never.py:never"
    result = sample(CODE, never, shots=20, exact=4, jobs=1)
    assert (result.estimate, result.proved.lower, result.proved.upper) == (None, 0, 1)
    fitted = threshold("ring", never, [3, 5], [0.1, 0.2, 0.3], 5, jobs=1)
    assert (fitted.threshold, "postselection" in str(fitted)) == (None, True)
    body = f'name = "a"\ncheck = "rate"\ncode = "ring:3"\ndecoder = "{never}"\np = 0.1\nshots = 9'
    (tmp_path / "claims.toml").write_text(f"[[claim]]\n{body}\nat_most = 0.01")
    assert claims(tmp_path / "claims.toml", jobs=1).claims[0].label == "unknown (empty)"
