"""Reading one student's files into memory: within caps, with inner zips opened, under safe names."""

import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from pathlib import Path, PurePosixPath

from grader.errors import InputError
from grader.intake.entries import ESCAPE, LINK, Entry, list_zip
from grader.intake.students import DEVICE_NAME

MAX_MB = 50
MAX_FILES = 1000
MAX_NESTING = 4
_MAX_ZIP_RECORDS = 100_000  # litter included, since a zipped virtual environment is common

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_ADDED_SUFFIX = re.compile(r"(?:(?<=\.py)\.txt|(?<=\.ipynb)\.(?:txt|json))$", re.IGNORECASE)
Files = dict[str, bytes]


def open_zip(path: str) -> zipfile.ZipFile:
    """The zip at `path`, kept open so that its index is read once for the class, not once a student."""
    status = Path(path).stat()
    # A forked process must not share its parent's position in the file.
    return _opened(path, (os.getpid(), status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=2)
def _opened(path: str, _version: tuple[int, ...]) -> zipfile.ZipFile:
    return zipfile.ZipFile(path)


def excess(size: int, count: int, max_mb: float) -> str:
    """Why so many bytes and files are too many for a submission, if they are."""
    if size > max_mb * 2**20:
        return f"The submission is larger than the limit of {max_mb:g} MB once unpacked."
    return f"The submission has more than the limit of {MAX_FILES} files." if count > MAX_FILES else ""


class TooLarge(InputError):
    pass


class Unpacker:
    """Reads entries against one allowance of bytes and files, which inner archives share."""

    def __init__(self, source: str, max_mb: float) -> None:
        self._source, self._max_mb = source, max_mb
        self._size = self._count = 0

    def unpack(self, entries: Sequence[Entry], archive: zipfile.ZipFile | None = None, depth: int = 0) -> Files:
        """The entries' contents by relative path, without the folders that wrap them all."""
        wanted = [entry for entry in entries if not entry.refusal]
        for entry in entries:
            if entry.refusal and (not wanted or (archive and entry.refusal == ESCAPE)):
                raise self._refusal(entry, entry.refusal)
        self._charge(wanted)
        plain, inner = [], []
        for entry in wanted:
            name, data = "/".join(map(_safe, entry.parts)), self._read(entry, archive)
            if name.lower().endswith(".zip"):
                folder = name[: name.rfind("/") + 1]
                inner += [(folder + key, value) for key, value in self._open(entry, data, depth).items()]
            else:
                plain.append((true_name(name, data), data))
        return _unwrapped(merged(plain + inner))

    def read(self, entry: Entry) -> bytes:
        """One file, as it is."""
        self._charge([entry])
        return self._read(entry, None)

    def _charge(self, entries: Sequence[Entry]) -> None:
        self._size += sum(entry.size for entry in entries)
        self._count += len(entries)
        if problem := excess(self._size, self._count, self._max_mb):
            raise TooLarge(problem, file=self._source, remedy="Hand in only the answers and what they need.")

    def _read(self, entry: Entry, archive: zipfile.ZipFile | None) -> bytes:
        """Never reads much past the size that was charged, whatever the file really holds."""
        try:
            if entry.member is None:
                data = self._from_disk(entry)
            else:
                data = self._from_zip(entry, archive or open_zip(entry.path), entry.member)
        except PermissionError:
            remedy = "Allow it to be read, and mark again."
            raise InputError("It cannot be read (Permission denied).", file=entry.path, remedy=remedy) from None
        except ZIP_ERRORS as error:
            raise self._refusal(entry, f"It cannot be read ({getattr(error, 'strerror', 0) or error}).") from None
        if len(data) != entry.size:
            raise self._refusal(entry, "Its size is not as listed: it is damaged, or has just been changed.")
        return data

    def _from_disk(self, entry: Entry) -> bytes:
        path = Path(entry.path)
        if path.resolve() != path or (path.exists() and not path.is_file()):
            raise self._refusal(entry, LINK)
        with path.open("rb") as file:
            return file.read(entry.size + 1)

    def _from_zip(self, entry: Entry, archive: zipfile.ZipFile, member: int) -> bytes:
        members = archive.infolist()
        if member >= len(members) or (entry.checksum != members[member].CRC):
            raise self._refusal(entry, "The archive has been changed since it was listed.")
        if members[member].flag_bits & 1:
            raise self._refusal(entry, "It is protected by a password.")
        # zipfile puts no bound on what one block of bzip2 or LZMA expands to.
        if members[member].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._refusal(entry, "It is not compressed in the ordinary way (deflate).")
        with archive.open(members[member]) as file:
            return file.read(entry.size + 1)

    def _open(self, entry: Entry, data: bytes, depth: int) -> Files:
        if depth >= MAX_NESTING:
            raise self._refusal(entry, f"Zips are nested more than {MAX_NESTING} deep.")
        if data.count(b"PK\x01\x02") > _MAX_ZIP_RECORDS:
            raise self._refusal(entry, f"It has more than the limit of {MAX_FILES} files.")
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return self.unpack(list_zip(archive, entry.path), archive, depth + 1)
        except ZIP_ERRORS as error:
            raise self._refusal(entry, f"It is not a zip that can be opened ({error}).") from None

    def _refusal(self, entry: Entry, problem: str) -> InputError:
        place = repr("/".join(entry.parts))
        return InputError(problem, file=self._source, place=place, remedy="Replace it with the plain files.")


def true_name(name: str, data: bytes) -> str:
    """Without the suffix that a browser or an editor adds, as in `work.ipynb.json` and `work.py.txt`."""
    found = _ADDED_SUFFIX.search(name)
    if found and re.search(rb'"cell_type"|^(?:def|import|from) ', data.replace(b"\0", b""), re.MULTILINE):
        return name[: found.start()]
    return name


def merged(files: Iterable[tuple[str, bytes]]) -> Files:
    """The files under names that can exist together on any disk. A clash becomes `name (2).py`."""
    pairs = list(files)
    folders = {str(folder).casefold() for name, _ in pairs for folder in PurePosixPath(name).parents}
    taken: Files = {}
    result: Files = {}
    for name, data in pairs:
        path, copy = PurePosixPath(name), 1
        while name.casefold() in folders or taken.get(name.casefold(), data) != data:
            copy += 1
            name = str(path.with_name(f"{path.stem} ({copy}){path.suffix}"))
        if name.casefold() not in taken:
            taken[name.casefold()] = result[name] = data
    return result


def _unwrapped(files: Files) -> Files:
    folders = [name.split("/")[:-1] for name in files]
    depth = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*folders, strict=False))))
    return {"/".join(name.split("/")[depth:]): data for name, data in files.items()}


def _safe(part: str) -> str:
    name = "".join(c if c.isprintable() else "_" for c in unicodedata.normalize("NFC", part))
    name = re.sub(r'[<>:"/\\|?*]', "_", name).rstrip(". ") or "_"
    if DEVICE_NAME.match(name):
        name = f"_{name}"
    return name.encode()[-200:].decode(errors="ignore")
