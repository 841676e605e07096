"""Decoders' names and options: sinter's names, setting one option, and the names of old."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import sinter

from qradius import InputError, count, radius
from qradius.codes import ring
from qradius.decoders import (
    DECODERS,
    Decoder,
    Function,
    MinSum,
    PyMatching,
    load_decoder,
    with_option,
)
from qradius.decoders.external.samplers import SINTER_NAMES
from qradius.decoders.external.subclass import vetted
from qradius.decoders.forms.kernels import Answers
from qradius.decoders.rg import RuleTable

SOURCE = """
def slide(code, stride=1, *, margin=2):
    return lambda syndrome: [stride + margin] * code.num_faults
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "slide.py").write_text(SOURCE)
    return f"{path}:slide"


def test_every_decoder_of_sinter_is_known_by_its_name():
    assert set(sinter.BUILT_IN_DECODERS) <= set(SINTER_NAMES)
    assert load_decoder("pymatching-correlated") == PyMatching(enable_correlations=True)
    assert load_decoder("fusion_blossom:hang_after=3").spec.startswith("sinter:")
    assert count("ring:3", "vacuous", 1, jobs=1).failures == 1
    assert count("ring:3", "perfectionist", 1, jobs=1).discarded == 3
    with pytest.raises(InputError, match="Did you mean 'pymatching-correlated'"):
        load_decoder("pymatching_correlated")


def test_a_misspelt_option_is_answered_with_the_functions_own(file):
    with pytest.raises(InputError, match=r"slide option 'margn'. Did you mean 'margin'"):
        radius("ring:3", f"{file}:margn=3", jobs=1)
    with pytest.raises(InputError, match="margin, stride"):
        radius("ring:3", f"{file}:colour=3", jobs=1)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("minsum", "minsum:iterations=3"),
        ("minsum:scale=1/2", "minsum:iterations=3,scale=1/2"),
        (MinSum(9, 0.5), "minsum:iterations=3,scale=1/2"),
        ("relay:leg_iterations=7,iterations=9", "relay:iterations=3,leg_iterations=7"),
    ],
)
def test_one_option_of_a_built_in_decoder_is_set(before, after):
    assert with_option(before, "iterations", "3") == load_decoder(after)


def test_one_option_of_a_function_is_set(file):
    for before in (file, f"{file}:margin=5", load_decoder(file)):
        assert with_option(before, "margin", "3").member.options == {"margin": 3}
    assert with_option(f"{file}:stride=4", "margin", "3").spec.endswith("stride=4,margin=3")
    assert with_option(Function(print, {"a": 1}), "b", "0.5").options == {"a": 1, "b": 0.5}


@dataclass(frozen=True)
class Brief(MinSum):
    iterations: int = 2


def test_one_option_of_a_subclass_is_set_or_the_reason_is_given():
    class Plain(Decoder):
        reference = None

    assert with_option(Brief(), "iterations", "5").record()["options"]["iterations"] == "5"
    with pytest.raises(InputError, match="Did you mean 'scale'"):
        with_option(Brief(), "scal", "1")
    with pytest.raises(InputError, match="already built"):
        with_option(Plain(), "scale", "1")


@pytest.mark.parametrize("name", [name for name, kind in DECODERS.items() if not kind.foreign])
def test_a_built_in_decoder_holds_nothing_that_could_change(name):
    decoder = load_decoder(name)
    assert hash(decoder) == hash(load_decoder(name))  # so no field is a list or an array
    with pytest.raises(AttributeError):
        decoder.name = "another"


def test_what_a_decoder_hands_out_is_not_what_it_decodes_with():
    code, decoder = ring(5), load_decoder("relay")
    before = decoder.reference(code)({1: 1, 2: 1})
    plan = decoder.propagation(code)
    plan.priors[1], plan.legs.strengths[:] = 31, 0
    plan.graph.rows[1].clear()
    assert decoder.reference(code)({1: 1, 2: 1}) == before


@pytest.mark.parametrize("name", ["matching", "pymatching", "unionfind"])
def test_the_arrays_of_a_decoders_graph_cannot_be_edited(name):
    code, decoder = ring(5), load_decoder(name)
    offers_matching = decoder.offers("matching_graph")
    graph = decoder.matching_graph(code) if offers_matching else decoder.growth_graph(code).edges
    for array in (graph.ends, graph.weights, graph.flips.data, graph.flips.indices):
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_a_rule_table_does_not_follow_the_lists_that_it_was_made_from():
    shifts = [[[1], [0]]]
    table = RuleTable(1, [], shifts)
    shifts[0][1][0] = 2
    assert table.shifts == (((1,), (0,)),)


def test_renamed_attributes_keep_their_old_names():
    flags = np.ones(1, np.uint8)
    assert Answers(flags, faults=flags).outcomes is flags is Answers(flags, flags).faults
    assert replace(MinSum().behaviour_parts(), words=["a"]).strings == ["a"]
    assert vetted(Brief()).by_user and not MinSum().by_user
