"""A data set as the experiments read it, and its file."""

import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.replication.files import write_arrays
from nestopt.replication.formats import VERSION, Format, parse, plain

CSR_PARTS = ("data", "indices", "indptr")
_HEADER = "_header"


class PreparedHeader(Format):
    """Stored as JSON text among the arrays."""

    version: int
    grade: str
    notes: list[str]
    remedy: str | None
    sparse: dict[str, list[int]]  # the shape of each sparse matrix


@dataclass(eq=False)
class Prepared:
    """A data set's arrays, with its grade."""

    arrays: dict[str, Any]  # NumPy arrays and SciPy CSR matrices.
    grade: str
    notes: list[str] = field(default_factory=list)  # Sentences for a figure's caption.
    remedy: str | None = ""  # For a stand-in, how to get the real file.

    def save(self, path: Path) -> None:
        """Write an `.npz` file whose bytes depend on the content alone."""
        entries: dict[str, np.ndarray] = {}
        shapes = {}
        for name, array in sorted(self.arrays.items()):
            if hasattr(array, "tocsr"):
                matrix = array.tocsr()
                shapes[name] = [int(size) for size in matrix.shape]
                entries |= {f"{name}.{part}": getattr(matrix, part) for part in CSR_PARTS}
            else:
                entries[name] = np.asarray(array, order="C")
        header = PreparedHeader(VERSION, self.grade, self.notes, self.remedy, shapes)
        write_arrays(Path(path), {_HEADER: np.array(json.dumps(plain(header))), **entries})

    @classmethod
    def load(cls, path: Path) -> "Prepared":
        """Read a data set that the workflow has prepared.

        Args:
            path: Its file, such as `results/data/industry30.npz`.

        Returns:
            The set. Its `arrays` are keyed by name, such as `returns` of shape (days, assets),
            or `features` of shape (rows, columns) with `labels` of shape (rows,).

        Raises:
            NestoptError: If the file is missing, damaged or from a newer release.
        """
        try:
            with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                arrays = dict(archive)
            content = json.loads(arrays.pop(_HEADER).item())
        except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile) as error:
            raise NestoptError(
                f"Cannot read the prepared data set {path} ({error}). "
                "Delete it and run the workflow again."
            ) from error
        header = parse(PreparedHeader, content, path)
        for name, shape in header.sparse.items():
            from scipy.sparse import csr_matrix

            parts = tuple(arrays.pop(f"{name}.{part}") for part in CSR_PARTS)
            arrays[name] = csr_matrix(parts, shape=tuple(shape))
        return cls(arrays, header.grade, header.notes, header.remedy)
