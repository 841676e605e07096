"""Structured random inputs, asked about in every way that must agree. See docs/generative.md."""

import pytest
from generative.properties import KEPT, PROPERTIES, Case, Search

EXAMPLES = 12


@pytest.mark.long
@pytest.mark.parametrize("name", PROPERTIES)
def test_the_property_holds_on_seeded_inputs(name):
    search = Search(name, shrinking_seconds=3)
    if case := search.run(EXAMPLES, first_seed=0):
        case.error.add_note(f"The input, shrunk:\n{case}")
        raise case.error
    assert search.passed >= EXAMPLES / 2


@pytest.mark.long
@pytest.mark.parametrize("path", sorted(KEPT.iterdir()), ids=lambda path: path.name)
def test_what_once_failed_holds(path):
    Case.read(path).check()
