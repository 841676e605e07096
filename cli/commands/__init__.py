"""One file for each command: its arguments, its call of `qradius.verify`, and what it shows.

Nothing heavy is imported at the top of these files, so that `--help` is quick.
"""
