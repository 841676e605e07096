"""Random errors, drawn at a rate or at a fixed weight."""
