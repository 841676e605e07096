"""Looks for light failures from a decoder's answers alone. It proves nothing.

Random errors almost never fail, but the neighbours of a failing error often do. So a population of
failing errors, its particles, walks among failing errors and sheds a fault whenever it can.
docs/find.md describes the method.

| File | Step |
|---|---|
| `heuristic` | Runs the leads and then the populations, and decides when to stop |
| `leads`, `halves`, `near_ties` | Propose likely failures, from what is known of the code |
| `rounds` | Advances each population by one shard of work |
| `population` | Accepts moves, and resamples the particles |
| `starts`, `moves` | Draw a population's first errors, and the neighbours of an error |
| `preferences` | Learns which moves and faults keep an error failing |
| `tanner` | Says which faults are near each other, and which are alike |
| `goal` | Says which errors are sought: failures, or regressions |
"""
