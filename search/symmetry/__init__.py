"""Groups of symmetries, and the walk that visits one support of each orbit."""
