"""The long mode: fresh inputs for as long as `GENERATIVE_MINUTES` says. See docs/generative.md."""

import os
import random
import time
import traceback

import pytest
from generative.properties import PROPERTIES, Search
from generative.rewriting import is_circuit

BATCH = 60
"""Hypothesis starts each run with its simplest inputs, so a much shorter one would repeat them."""


@pytest.mark.slow
@pytest.mark.parametrize("name", PROPERTIES)
def test_the_property_holds_on_fresh_inputs(name, tmp_path):
    seconds = 60 * float(os.environ.get("GENERATIVE_MINUTES", 20)) / len(PROPERTIES)
    first_seed = seed = int(os.environ.get("GENERATIVE_SEED", random.randrange(10**9)))
    # If the process hangs or dies, this file holds the input that did it.
    search = Search(name, on_input=lambda case: (tmp_path / "current").write_text(str(case)))
    start, case = time.process_time(), None
    while case is None and time.process_time() < start + seconds:
        case, seed = search.run(BATCH, seed), seed + 1
    print(
        f"\n{name}: {search.passed:,} inputs passed and {search.rejected:,} were rejected, "
        f"in {time.process_time() - start:.0f} CPU seconds from seed {first_seed}"
    )
    if case:
        path = tmp_path / f"{name}.{'stim' if is_circuit(case.text) else 'dem'}"
        path.write_text(str(case))
        pytest.fail(f"{''.join(traceback.format_exception(case.error))}\n{path}:\n{case}", False)
    assert search.passed
