"""Stim circuits and detector error models as codes."""
