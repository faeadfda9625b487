"""Read IANA's index, its templates and RFCs from disk, for `urn-registry import_iana PATH`.

The index names the template files, and it is not trusted. So no file is read that lies outside the
folder that the operator gave, even by way of a symbolic link.
"""

from pathlib import Path

from urnkit.urn import limits

from .files import INDEX_NAME, INDEX_PATH, ImportRefused, Unavailable


class Folder:
    """Reads the importer's files. `path` is the index, or a folder like IANA's /assignments/.

    A method raises Unavailable to have the import skip one file, or ImportRefused to stop it.
    """

    def __init__(self, path: Path, rfc_dir: Path | None = None) -> None:
        if rfc_dir and not rfc_dir.is_dir():
            raise ImportRefused(f"{rfc_dir} is not a folder. Give the one that holds rfcNNNN.txt.")
        if not path.exists():
            raise ImportRefused(f"{path} does not exist. Give {INDEX_NAME}, or its folder.")
        self.rfc_dir = rfc_dir
        if path.is_dir():
            self.root = path
            self.index_file = self._find_index()
            self.missing_template_message = "its template file is not in the folder"
        else:
            self.root = path.parent
            self.index_file = path
            self.missing_template_message = (
                "its template file is not in the folder of the index; give the folder above that"
            )

    def index(self) -> bytes:
        try:
            return _read(self.index_file, limits.INDEX_BYTES)
        except Unavailable as error:
            raise ImportRefused(f"The index cannot be used: {error}.") from error

    def template(self, path: str) -> bytes:
        """Return the file at a path that the index gives, such as "urn-formal/isbn"."""
        # Look beside the index, and then one folder up, unless that would leave the given folder.
        index_folder = self.index_file.parent
        places = [index_folder / path]
        if index_folder != self.root:
            places.append(index_folder.parent / path)
        for place in places:
            if _require_inside(self.root, place).is_file():
                return _read(place, limits.UPLOAD_BYTES)
        raise Unavailable(self.missing_template_message)

    def rfc(self, number: int) -> bytes:
        if self.rfc_dir is None:
            raise Unavailable("its template is in an RFC, and no folder of RFCs was given")
        for name in (f"rfc{number}.txt", f"RFC{number}.txt", f"rfc{number:04}.txt"):
            place = _require_inside(self.rfc_dir, self.rfc_dir / name)
            if place.is_file():
                return _read(place, limits.UPLOAD_BYTES)
        raise Unavailable(f"rfc{number}.txt is not in the folder of RFCs")

    def _find_index(self) -> Path:
        for name in (INDEX_PATH, INDEX_NAME, f"assignments/{INDEX_PATH}"):
            place = _require_inside(self.root, self.root / name)
            if place.is_file():
                return place
        raise ImportRefused(f"{self.root} holds neither {INDEX_NAME} nor {INDEX_PATH}.")


def _require_inside(root: Path, place: Path) -> Path:
    """Return the path, or stop the import if following its links leads out of `root`."""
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
