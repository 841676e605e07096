"""What `decode` and its picture show of message passing that gives up."""

from support import run

from qradius.cli.pictures.frames import frames
from qradius.codes import load_code
from qradius.decoders import load_decoder, replay
from qradius.verify import decode

HALF_A_STABILIZER = {0: 1, 6: 1, 15: 1}


def test_half_of_a_stabilizer_leaves_the_whole_of_it_unsettled():
    code = load_code("bb:144,errors=z")
    decoding = replay(code, load_decoder("bp"), HALF_A_STABILIZER)[1]
    assert list(decoding.unsettled) in code.stabilizers.tolil().rows.tolist()
    (panel,) = (f for f in frames(code, HALF_A_STABILIZER, decoding) if f.unsettled)
    assert tuple(panel.unsettled) == decoding.unsettled


def test_decode_prints_soft_values_and_draws_what_does_not_settle(tmp_path):
    picture = tmp_path / "failure.svg"
    status, out, _ = run("decode", "bb:144,errors=z", "bp", "--error", "0 6 15", "--plot", picture)
    assert status == 1
    assert "lowest soft values" in out
    assert "does not settle" in out
    assert "Does not settle" in picture.read_text()


def test_a_decoding_that_converges_has_nothing_unsettled():
    trace = decode("bb:72", "relay", [5])
    assert (trace.unsettled, trace.lowest[0][0]) == ("", "5")
    assert dict(trace.to_json()["values"])[5] == trace.lowest[0][1] < 0
    assert decode("toric:4", "rg", [5]).lowest == ()
