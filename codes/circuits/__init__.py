"""Stim circuits and detector error models as codes.

`detectors.py` has the class. It uses `parsing.py` to read the text, `effects.py` to merge the error
lines into faults, and `lines.py` to write the faults as a model again. `gates.py` traces a fault to
its gates, and `faulty.py` puts it back in the circuit. `sector.py`, `observables.py` and `gauge.py`
each make a new code by rewriting the text.
"""
