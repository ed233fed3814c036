"""How close a data set is to the one that a paper used."""

from collections.abc import Iterable

GRADES = ("pinned", "revised", "substitute", "synthetic")  # best first
STAND_INS = ("substitute", "synthetic")


def worst(grades: Iterable[str]) -> str:
    """The grade of a result made from inputs of these grades."""
    return max(grades, key=GRADES.index, default="pinned")
