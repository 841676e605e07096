"""The long mode: fresh inputs for as long as `GENERATIVE_MINUTES` says. See docs/generative.md."""

import os
import random
import traceback

import pytest
from generative.properties import PROPERTIES, Search, cpu_seconds
from generative.rewriting import is_circuit

BATCH = 40
"""Hypothesis starts each run with its simplest inputs, so a much shorter one would repeat them."""


@pytest.mark.slow
@pytest.mark.parametrize("name", PROPERTIES)
def test_the_property_holds_on_fresh_inputs(name, tmp_path):
    seconds = 60 * float(os.environ.get("GENERATIVE_MINUTES", 20)) / len(PROPERTIES)
    first_seed = seed = int(os.environ.get("GENERATIVE_SEED", random.randrange(10**9)))
    # If the process hangs or dies, this file holds the input that did it.
    search = Search(name, on_input=lambda case: (tmp_path / "current").write_text(str(case)))
    start, case = cpu_seconds(), None
    while case is None and cpu_seconds() < start + seconds:
        case, seed = search.run(BATCH, seed), seed + 1
    print(
        f"\n{name}: {search.passed:,} inputs passed and {search.rejected:,} were rejected, "
        f"in {cpu_seconds() - start:.0f} CPU seconds from seed {first_seed}"
    )
    if case:
        path = tmp_path / f"{name}.{'stim' if is_circuit(case.text) else 'dem'}"
        path.write_text(str(case))
        pytest.fail(f"{''.join(traceback.format_exception(case.error))}\n{path}:\n{case}", False)
    assert search.passed
