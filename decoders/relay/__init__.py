"""Relay-BP: legs of belief propagation with disordered memory, run one after another."""

from .decoder import Relay

__all__ = ["Relay"]
