"""Write a file whole or not at all, and never over an input or a file of another kind."""

import errno
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .file_types import kind_of, may_replace

#: The system names no file in these errors, which only writing can cause.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_output(
    path: str | os.PathLike[str],
    inputs: Iterable[str | os.PathLike[str]] = (),
    kind: str | None = None,
) -> None:
    """Refuse now what `whole_file` would refuse, as before writing the first of several files."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(f"cannot write {path}: the folder {target.parent} is read-only")
    if target.exists():
        if not target.is_file():
            raise ValueError(f"cannot write {path}: it is not a regular file")
        if any(Path(each).exists() and target.samefile(each) for each in inputs):
            raise ValueError(f"will not write over {path}, which is an input")
        if kind:
            _check_kind(path, kind)


def _check_kind(path: str | os.PathLike[str], new: str | None) -> None:
    target = Path(path).resolve()
    if not may_replace(target, old := kind_of(target), new):
        raise ValueError(
            f"will not write {new or 'this'} over {path}, which is {old}. "
            "Choose another name, or delete that file first"
        )


@contextmanager
def whole_file(
    path: str | os.PathLike[str],
    inputs: Iterable[str | os.PathLike[str]] = (),
    kind: str | None = None,
) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` only if the block finishes.

    It refuses a `path` that is one of the `inputs`, under any name, or that is plainly of another
    kind than what the block wrote. Given the `kind`, one of those in `kinds`, it refuses at once.
    """
    check_output(path, inputs, kind)
    target = Path(path).resolve()  # so that a link is written through, not replaced
    temporary = target.with_name(f".{target.stem}.{secrets.token_hex(4)}{target.suffix}")
    try:
        with naming(path, temporary):
            yield temporary
            if target.exists():
                _check_kind(path, kind or kind_of(temporary))
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
    finally:
        with suppress(OSError):  # a read-only disk refuses even if there is no such file
            temporary.unlink()


@contextmanager
def naming(path: str | os.PathLike[str], temporary: Path | None = None) -> Iterator[None]:
    """A failure to write names the user's file, where the system names none or a `temporary`."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        # HDF5 raises a RuntimeError on closing a file that it could not write.
        for each in (error, error.__context__):
            if isinstance(each, OSError) and each.errno:
                is_ours = temporary is not None and temporary.name in str(each)
                if is_ours or (each.errno in NO_ROOM and not each.filename):
                    if getattr(error, "is_named", False):
                        raise
                    named = type(each)(f"cannot write {path}: {os.strerror(each.errno).lower()}")
                    vars(named)["is_named"] = True  # for the outer of several files
                    raise named from error
        raise


def write_folder(path: str | os.PathLike[str], texts: Mapping[str, str]) -> None:
    """Write files that belong together: all or none, and over no file that differs.

    :param path: their folder, which is made if it is missing. Other files in it are left alone
    :param texts: the text of each file, by its name
    """
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write in {path}: it is a file, not a folder")
    if not folder.resolve().parent.is_dir():
        raise ValueError(f"cannot make {path}: there is no folder {folder.resolve().parent}")
    new = {folder / name: text.encode() for name, text in texts.items()}
    for file in [file for file in reversed(new) if file.exists()]:
        if not file.is_file() or file.read_bytes() != new.pop(file):
            raise ValueError(
                f"will not write over {file}, which differs from the new one. "
                "Choose another folder, or delete that one first"
            )
    is_made = not folder.exists()
    folder.mkdir(exist_ok=True)
    try:
        with ExitStack() as stack:
            for file, content in new.items():
                stack.enter_context(whole_file(file)).write_bytes(content)
    except BaseException:
        for file in filter(Path.exists, new):
            file.unlink()
        if is_made:
            folder.rmdir()
        raise
