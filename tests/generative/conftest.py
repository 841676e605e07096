import pytest

# The properties live outside the test module, and pytest explains only the assertions it rewrites.
pytest.register_assert_rewrite("generative.decodings", "generative.distances")
