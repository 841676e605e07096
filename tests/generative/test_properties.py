"""Structured random inputs, asked about in every way that must agree. See docs/generative.md."""

import pytest
from generative.properties import KEPT, PROPERTIES, Case, Search

EXAMPLES = 12
"""The first is the simplest of all, and the others are random. Most take a tenth of a second."""

MORE_EXAMPLES = {"distance_of_a_model": 150, "sector_of_a_circuit": 100, "sector_of_a_model": 100}
"""These take a hundredth of a second each, and guard what has gone wrong before."""


@pytest.mark.long
@pytest.mark.parametrize("name", PROPERTIES)
def test_the_property_holds_on_seeded_inputs(name):
    search, examples = Search(name, shrinking_seconds=3), MORE_EXAMPLES.get(name, EXAMPLES)
    if case := search.run(examples, first_seed=0):
        case.error.add_note(f"The input, shrunk:\n{case}")
        raise case.error
    assert search.passed >= examples / 2


@pytest.mark.long
@pytest.mark.parametrize("path", sorted(KEPT.iterdir()), ids=lambda path: path.name)
def test_what_once_failed_holds(path):
    Case.read(path).check()
