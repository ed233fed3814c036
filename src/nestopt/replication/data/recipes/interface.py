"""What a recipe is given, and what it gives back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Raw:
    paths: list[Path]  # Empty if the recipe is to generate its data.
    grade: str
    stand_in: dict[str, Any]  # The source's settings for generated data.


@dataclass(frozen=True, eq=False)
class Parsed:
    arrays: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    vintage: str | None = None
    digest: str | None = None  # Compared with the pin; by default, the hash of the arrays.
