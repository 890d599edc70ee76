"""Writing files so that a reader finds the old content or the new, never a part."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from mcnd.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def _explaining(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _is_stream(path: Path) -> bool:
    """Such as /dev/stdout or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _scratch_beside(path: Path) -> Path:
    """A new empty file in the same folder. It keeps the suffix, from which writers tell formats."""
    scratch = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    scratch.touch(exist_ok=False)
    return scratch


def require_writable(path: PathLike) -> None:
    """Refuse now a file that could not be written later."""
    target = Path(path)
    with _explaining(path):
        if target.is_dir():
            raise OSError("it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        if not _is_stream(target):
            if not target.parent.is_dir():
                raise OSError(f"there is no folder {target.parent}")
            _scratch_beside(Path(os.path.realpath(target))).unlink()


def require_writable_folder(path: PathLike) -> None:
    """The same for a folder, which need not exist yet."""
    with _explaining(path):
        nearest = next(p for p in (Path(path), *Path(path).absolute().parents) if p.exists())
        if not nearest.is_dir():
            raise OSError(f"{nearest} is not a folder")
        _scratch_beside(nearest / "probe").unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A file to fill, which takes the place of `path` if the block ends without an error."""
    require_writable(path)
    with _explaining(path):
        if _is_stream(Path(path)):
            yield Path(path)
            return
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


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write_bytes(text.encode(errors="backslashreplace"))


def write_files(folder: PathLike, files: Mapping[str, bytes]) -> None:
    """No file is replaced until all are written."""
    require_writable_folder(folder)
    with _explaining(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(Path(folder) / name)).write_bytes(content)
