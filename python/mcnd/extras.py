"""Optional dependencies, imported when first needed."""

from __future__ import annotations

import importlib
from typing import Any

from mcnd.errors import McndError


class MissingPackageError(McndError, ImportError):
    pass


def require(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingPackageError(f"{purpose} needs {package}: pip install {package}") from error
