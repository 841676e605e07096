"""The exact radius of matching, by shortest paths. docs/matching.md has the argument."""
