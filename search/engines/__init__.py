"""The ways to search. `base` has the interface, and `registry` the names for `--engine`."""
