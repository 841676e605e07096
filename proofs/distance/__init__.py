"""What a certificate of a code's distance claims, and its checker."""

from .checker import (
    ENGINES,
    DistanceChecker,
    DistanceClaim,
    Undetected,
    distance_record,
    distance_words,
)

__all__ = [
    "ENGINES",
    "DistanceChecker",
    "DistanceClaim",
    "Undetected",
    "distance_record",
    "distance_words",
]
