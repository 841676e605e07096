"""Points of a lattice, as tuples of coordinates."""

Point = tuple[int, ...]


def plus(a: Point, b: Point) -> Point:
    """The sum, coordinate by coordinate."""
    return tuple(x + y for x, y in zip(a, b, strict=True))


def minus(a: Point, b: Point) -> Point:
    """The difference, coordinate by coordinate."""
    return tuple(x - y for x, y in zip(a, b, strict=True))
