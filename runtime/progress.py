"""What a running question tells its listener."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What is running. The `progress` option of a question is called with these.

    Attributes:
        stage: A few words, such as "enumerate weight 4".
        fraction: The share of that stage that is done, or None where nobody can tell.
        seconds_left: An estimate for that stage, or None.

    Example:
        >>> from qradius import radius
        >>> seen = []
        >>> _ = radius("toric:4", "minsum", progress=seen.append)
        >>> seen[0].stage
        'weight 0'
    """

    stage: str
    fraction: float | None = None
    seconds_left: float | None = None
