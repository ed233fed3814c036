"""Few-shot tasks: the split of the characters, and pools of tasks drawn from one part of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nestopt.errors import NestoptError

OMNIGLOT = (1100, 100, 423)  # characters for training, validation and testing, as in MAML
SUPPORT, QUERY = 0, 1


class CharacterSplit(NamedTuple):
    train: np.ndarray
    validation: np.ndarray
    test: np.ndarray


class Pool(NamedTuple):
    """Tasks that are drawn together. Each array has a row for every character of every task."""

    characters: np.ndarray
    orders: np.ndarray  # of the drawings, in two halves
    turns: np.ndarray


class Episode(NamedTuple):
    """Tasks to score on."""

    support: np.ndarray  # (tasks, images, side, side)
    queries: np.ndarray  # (tasks, sets, images, side, side)


def split(characters: int) -> CharacterSplit:
    """One fixed shuffle of the characters, ignoring alphabets, cut in Omniglot's proportions."""
    order = np.random.default_rng(0).permutation(characters)
    return CharacterSplit(*np.split(order, np.cumsum(OMNIGLOT[:2]) * characters // sum(OMNIGLOT)))


@dataclass(frozen=True)
class Tasks:
    """A task is `ways` characters, each with one rotation and with its drawings shuffled.

    The first half of the drawings is for support and the second for queries. Set j of a half is
    the `shots` drawings of each character from the j-th on, cyclically.
    """

    images: np.ndarray  # (characters, drawings, side, side), ink is 255
    characters: np.ndarray  # those that tasks are made of
    ways: int
    shots: int
    pool: int  # tasks drawn together
    side: int  # pixels, after averaging square blocks
    queries: int | None = None  # drawings of a character in a query set for training; default shots

    def __post_init__(self) -> None:
        for name, count in (("shots", self.shots), ("queries", self.queries or 1)):
            if count > self.sets:
                raise NestoptError(f"problem.{name} is {count}. Give at most {self.sets}.")
        if not 2 <= self.ways <= len(self.characters):
            raise NestoptError(f"problem.ways is {self.ways}. Give 2 to {len(self.characters)}.")
        if self.images.shape[2] % self.side:
            raise NestoptError(
                f"problem.side is {self.side}. Give a divisor of {self.images.shape[2]}."
            )

    @property
    def sets(self) -> int:
        return self.images.shape[1] // 2

    @cached_property
    def _rotations(self) -> np.ndarray:
        """For each quarter turn, where every pixel comes from."""
        places = np.arange(self.side**2).reshape(self.side, self.side)
        return np.array([np.rot90(places, turns).ravel() for turns in range(4)])

    @cached_property
    def _shrunk(self) -> np.ndarray:
        """The drawings at `side` pixels, with ink 1."""
        block = self.images.shape[2] // self.side
        whole = np.promote_types(self.images.dtype, np.uint16 if block <= 16 else np.uint32)
        rows = sum(self.images[:, :, i::block].astype(whole) for i in range(block))
        ink = np.asarray(sum(np.asarray(rows)[..., j::block] for j in range(block)), np.float32)
        return ink / np.float32(255 * block**2)

    def draw(self, generator: np.random.Generator, among: np.ndarray | None = None) -> Pool:
        drawn, among = [], self.characters if among is None else among
        for _ in range(self.pool):
            for character in generator.choice(among, self.ways, replace=False):
                order = generator.permutation(self.images.shape[1])[: 2 * self.sets]
                drawn.append((character, order.reshape(2, -1), generator.integers(4)))
        return Pool(*map(np.array, zip(*drawn, strict=True)))

    def set(self, pool: Pool, half: int, j: int, scored: bool = False) -> np.ndarray:
        """Set j of every task: (pool, ways · shots, side, side), ordered by class."""
        count = self.queries if half == QUERY and self.queries and not scored else self.shots
        drawings = pool.orders[:, half, (j + np.arange(count)) % self.sets]
        rows = pool.characters[:, None] * self.images.shape[1] + drawings
        pixels = rows[:, :, None] * self.side**2 + self._rotations[pool.turns, None]
        return self._shrunk.take(pixels).reshape(self.pool, -1, self.side, self.side)
