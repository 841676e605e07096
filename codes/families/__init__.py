"""Codes that are named, such as `toric:8`. `codes.registry` lists them."""
