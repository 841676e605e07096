"""What each way of finding the distance offers once the distance is known."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from ...codes import Vector


class DistanceMethod(ABC):
    """Lists and counts the lightest logical operators. Those with the same faults count as one.

    Attributes:
        name: What a result calls the method.
    """

    name: ClassVar[str]

    @abstractmethod
    def operators(self, distance: int) -> Iterator[Vector]:
        """Each of them, in an order that depends on the code and the settings alone."""

    def counts(self, distance: int) -> Iterator[int]:
        """Ever better lower bounds on their number. The last is exact."""
        for number, _ in enumerate(self.operators(distance), 1):
            yield number
