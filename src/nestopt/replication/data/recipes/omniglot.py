"""The recipe for Omniglot's handwritten characters."""

import hashlib
import io
from collections import Counter
from pathlib import PurePosixPath

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers.unpack import members
from nestopt.replication.data import stand_ins
from nestopt.replication.data.recipes.interface import Parsed, Raw


def omniglot(raw: Raw, characters: int, drawings: int, side: int) -> Parsed:
    """Images of shape (characters, drawings, side, side) in sorted path order; ink is 255.

    The pin covers the PNG files, since Pillow does not promise to resize alike in each release.
    """
    if not raw.paths:
        return Parsed({"images": stand_ins.strokes(characters, drawings, side, **raw.stand_in)})
    pictures = sorted(
        (name, content)
        for path in raw.paths
        for name, content in members(path)
        if name.endswith(".png") and not PurePosixPath(name).name.startswith(".")
    )
    counts = Counter(name.rpartition("/")[0] for name, _ in pictures)
    if list(counts.values()) != [drawings] * characters:
        raise NestoptError(
            f"It has {len(pictures)} images in {len(counts)} folders, not {drawings} in each of "
            f"{characters}. Put the right archives in the mirror."
        )
    images = np.stack([_ink(name, content, side) for name, content in pictures])
    digest = hashlib.sha256(b"".join(content for _, content in pictures)).hexdigest()
    return Parsed({"images": images.reshape(characters, drawings, side, side)}, digest=digest)


def _ink(name: str, png: bytes, side: int) -> np.ndarray:
    from PIL import Image

    try:
        # On a one-bit image Pillow would silently take the nearest pixel in place of Lanczos.
        grey = Image.open(io.BytesIO(png), formats=["PNG"]).convert("L")
    except OSError as error:
        raise NestoptError(f"{name} is not a whole PNG file. Download it again.") from error
    return 255 - np.asarray(grey.resize((side, side), Image.Resampling.LANCZOS))
