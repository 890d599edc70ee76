"""Writing files so that a reader finds the old content or the new, never a part."""

from __future__ import annotations

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from mcnd.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def _explaining(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _status(path: PathLike) -> os.stat_result | None:
    """`None` if there is no such file. Other errors, such as a loop of links, rise."""
    try:
        return Path(path).stat()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _descriptor(path: Path) -> int | None:
    """Our own open file that a path such as /dev/stdout or /dev/fd/3 stands for.

    Replacing it, or opening it anew, would destroy what `>> run.log` has gathered.
    """
    if _status(path) is None:
        return None
    folder = os.path.realpath(path.parent)
    if path.name.isdigit() and folder == os.path.realpath("/dev/fd"):
        return int(path.name)
    return _descriptor(Path(folder, path.readlink())) if path.is_symlink() else None


def _stream(path: Path) -> int | Path | None:
    """What to open if the path is a descriptor, pipe or device, which is never replaced."""
    if (number := _descriptor(path)) is not None:
        return number
    return path if path.exists() and not path.is_file() and not path.is_dir() else None


def _scratch_beside(path: Path) -> Path:
    """A new empty file in the same folder. It keeps the suffix, from which writers tell formats."""
    scratch = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    scratch.touch(exist_ok=False)
    return scratch


def require_writable(path: PathLike) -> None:
    """Refuse now a file that could not be written later."""
    target = Path(path)
    with _explaining(path):
        stream = _stream(target)
        if target.is_dir():
            raise OSError("it is a folder")
        if isinstance(stream, int):
            os.write(stream, b"")
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        if stream is None:
            if not target.parent.is_dir():
                raise OSError(f"there is no folder {target.parent}")
            _scratch_beside(Path(os.path.realpath(target))).unlink()
            _require_unlocked(target)


def _require_unlocked(path: Path) -> None:
    """On Windows, a file that is open in Excel can be neither written nor replaced."""
    try:
        with suppress(FileNotFoundError):
            path.open("rb+").close()
    except PermissionError:
        if os.access(path, os.R_OK):
            raise OSError("it is locked; if it is open in another program, close it") from None


def require_writable_folder(path: PathLike, names: Iterable[str] = ()) -> None:
    """The same for a folder, which need not exist yet, and for the named files in it."""
    folder = Path(path)
    with _explaining(path):
        nearest = next(p for p in (folder, *folder.absolute().parents) if _is_entry(p))
        if not nearest.is_dir():
            raise OSError(f"{nearest} is not a folder")
        _scratch_beside(nearest / "probe").unlink()
    for name in names if nearest == folder else ():
        require_writable(folder / name)


def _is_entry(path: Path) -> bool:
    return _status(path) is not None or path.is_symlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A file to fill, which takes the place of `path` if the block ends without an error."""
    require_writable(path)
    with _explaining(path):
        stream = _stream(Path(path))
        with _swapping(path) if stream is None else _pouring(stream, Path(path).suffix) as scratch:
            yield scratch


@contextmanager
def _swapping(path: PathLike) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    scratch = _scratch_beside(target)
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _pouring(stream: int | Path, suffix: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"content{suffix}")
        yield scratch
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        with (
            scratch.open("rb") as content,
            open(stream, "wb", closefd=isinstance(stream, Path)) as sink,
        ):
            shutil.copyfileobj(content, sink)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write_bytes(text.encode(errors="backslashreplace"))


def write_files(folder: PathLike, files: Mapping[str, bytes]) -> None:
    """No file is replaced until all are written."""
    require_writable_folder(folder, files)
    with _explaining(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(Path(folder) / name)).write_bytes(content)
