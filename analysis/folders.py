"""Writing a folder whole or not at all, and never over someone else's files."""

from __future__ import annotations

import json
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from phytomer.environment.errors import InputError

#: Says what kind of output a folder holds, and which of its files were written for it.
MANIFEST = ".phytomer.json"
_STAGING = ".phytomer-writing-"
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def check_destination(folder: Path, kind: str) -> list[str]:
    """Refuse a place that cannot take this kind of output. Returns the files of an earlier one there."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest.name} is a file, not a folder; choose another with -o", folder)
        if not folder.exists():
            return []
        present = {p.name for p in folder.iterdir() if not p.name.startswith(_STAGING) and p.name not in _CLUTTER}
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", folder) from None
    if not present:
        return []
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["kind"] == kind:
            return sorted(present.intersection([MANIFEST, *manifest["files"]]))
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"holds files that are not an earlier {kind}'s; choose a new or empty folder with -o", folder)


@contextmanager
def whole_folder(folder: str | os.PathLike[str], kind: str, later: Sequence[str] = ()) -> Iterator[Path]:
    """Give a place to write in, whose contents become `folder` only if the block ends well.

    An earlier output of the same `kind` is replaced, and files that the user has added to it are kept.
    `later` names files that the caller will write into the folder afterwards.
    """
    folder = Path(folder)
    earlier = check_destination(folder, kind)
    home = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    staging = home / f"{_STAGING}{uuid.uuid4().hex}"
    try:
        (new := staging / "new").mkdir(parents=True)
        yield new
        names = sorted(path.name for path in new.iterdir())
        (new / MANIFEST).write_text(json.dumps({"kind": kind, "files": [*names, *later]}) + "\n", encoding="utf-8")
        if folder.exists():
            for name in (*names, *later):
                if name not in earlier and (folder / name).exists():
                    raise InputError(f"holds a {name} of your own, which would be overwritten; move it first", folder)
            _swap(folder, earlier, new, [*names, MANIFEST], staging / "old")
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", folder) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a path with the same suffix to write to, which becomes `path` only if the block ends well."""
    path = Path(path)
    staging = path.parent / f"{_STAGING}{uuid.uuid4().hex}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield staging
            staging.replace(path)
        finally:
            staging.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", path) from None


def _swap(folder: Path, earlier: list[str], new: Path, names: list[str], old: Path) -> None:
    old.mkdir()
    moves = [(folder / name, old / name) for name in earlier] + [(new / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise
