"""Looks for light failures from a decoder's answers alone. It proves nothing."""
