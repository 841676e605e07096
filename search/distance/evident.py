"""The former name of `closed_form`."""

from .closed_form import is_large_torus

__all__ = ["is_large_torus"]
