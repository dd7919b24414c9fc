"""Writing a file so that a reader sees the old content or the new, never a part."""

import contextlib
import errno
import os
import secrets
import stat
from collections.abc import Iterator
from pathlib import Path

from overhaul._errors import InputError

# Another path would do, unlike with a full or failing disk.
_BAD_PATH = {
    errno.EACCES,
    errno.EEXIST,
    errno.ELOOP,
    errno.ENAMETOOLONG,
    errno.ENOENT,
    errno.ENOTDIR,
    errno.EPERM,
    errno.EROFS,
}


@contextlib.contextmanager
def refusing_bad_path(path: str | os.PathLike[str], verb: str = "written") -> Iterator[None]:
    """Raise InputError if the path is to blame for an OSError, and name the path in any other."""
    try:
        yield
    except OSError as error:
        if error.errno in _BAD_PATH:
            raise InputError(f"{path}: cannot be {verb}: {error.strerror}") from None
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace the file at `path`. A path that cannot hold a file raises InputError."""
    target = Path(os.path.realpath(path))  # write through a link instead of replacing it
    with refusing_bad_path(path):
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot be written, because it is not a regular file")
        draft = target.with_name(f".overhaul-{secrets.token_hex(6)}.tmp")
        try:
            with open(draft, "xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(draft, target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def make_folder(path: str | os.PathLike[str]) -> None:
    with refusing_bad_path(path, "made a folder"):
        Path(path).mkdir(parents=True, exist_ok=True)
