"""Writing a file whole or not at all."""
from __future__ import annotations

import os
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from .errors import ResultError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be renamed over
        yield path
        return
    if not path.parent.is_dir():
        raise ResultError(f"there is no folder {path.parent}")
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
