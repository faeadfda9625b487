"""Keep harvested records in a temporary file until they are needed, so that memory stays small."""

import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

BYTES_IN_MEMORY = 2**21

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """A list that is written once and then read in order. A large one goes to a temporary file."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(BYTES_IN_MEMORY)  # noqa: SIM115
        self._length = 0

    def add(self, item: Item) -> None:
        pickle.dump(item, self._file)
        self._length += 1

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._length))

    def close(self) -> None:
        self._file.close()
