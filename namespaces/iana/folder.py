"""IANA's files, and RFCs, on disk."""

from pathlib import Path

from urnkit.urn import limits

from .files import INDEX_NAME, INDEX_PATH, ImportRefused, Unavailable


class Folder:
    """A source on disk: the index itself, or a folder laid out like IANA's /assignments/."""

    def __init__(self, path: Path, rfc_dir: Path | None = None) -> None:
        if rfc_dir and not rfc_dir.is_dir():
            raise ImportRefused(f"{rfc_dir} is not a folder. Give the one that holds rfcNNNN.txt.")
        if not path.exists():
            raise ImportRefused(f"{path} does not exist. Give {INDEX_NAME}, or its folder.")
        self.rfc_dir = rfc_dir
        self.root = path if path.is_dir() else path.parent
        self.hint = "" if path.is_dir() else " of the index; give the folder above that"
        self.index_file = self._find_index() if path.is_dir() else path

    def index(self) -> bytes:
        try:
            return _read(self.index_file, limits.INDEX_BYTES)
        except Unavailable as error:
            raise ImportRefused(f"The index cannot be used: {error}.") from error

    def template(self, path: str) -> bytes:
        beside_index = self.index_file.parent
        places = (beside_index / path, beside_index.parent / path)
        for place in places if beside_index != self.root else places[:1]:
            if _inside(self.root, place).is_file():
                return _read(place, limits.UPLOAD_BYTES)
        raise Unavailable(f"its template file is not in the folder{self.hint}")

    def rfc(self, number: int) -> bytes:
        if self.rfc_dir is None:
            raise Unavailable("its template is in an RFC, and no folder of RFCs was given")
        for name in (f"rfc{number}.txt", f"RFC{number}.txt", f"rfc{number:04}.txt"):
            if (place := _inside(self.rfc_dir, self.rfc_dir / name)).is_file():
                return _read(place, limits.UPLOAD_BYTES)
        raise Unavailable(f"rfc{number}.txt is not in the folder of RFCs")

    def _find_index(self) -> Path:
        for name in (INDEX_PATH, INDEX_NAME, f"assignments/{INDEX_PATH}"):
            if (place := _inside(self.root, self.root / name)).is_file():
                return place
        raise ImportRefused(f"{self.root} holds neither {INDEX_NAME} nor {INDEX_PATH}.")


def _inside(root: Path, place: Path) -> Path:
    try:
        is_inside = place.resolve().is_relative_to(root.resolve())
    except (OSError, RuntimeError) as error:  # a loop of links
        raise ImportRefused(f"{place} cannot be followed: {error}.") from error
    if not is_inside:
        raise ImportRefused(f"{place} is a link that leaves {root}. Put the file itself there.")
    return place


def _read(place: Path, limit: int) -> bytes:
    try:
        with place.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ImportRefused(f"{place} cannot be read: {error.strerror}.") from error
    if len(data) > limit:
        raise Unavailable(f"{place.name} is larger than the limit of {limit >> 20} MB")
    return data
