"""Output names that promise another format than the one which would be written."""

from __future__ import annotations

from pathlib import Path

from mcnd.io.atomic import PathLike

_KINDS = {
    ".json": "JSON",
    ".xlsx": "a workbook",
    **dict.fromkeys((".xls", ".xlsm", ".xlsb", ".ods"), "another kind of workbook"),
    **dict.fromkeys((".html", ".htm"), "a web page"),
    **dict.fromkeys((".csv", ".tsv"), "a table"),
    **dict.fromkeys((".mps", ".lp"), "a model"),
    **dict.fromkeys((".pdf", ".docx"), "a document"),
}
_SOURCES = {
    "JSON": "--out",
    "a workbook": "--xlsx",
    "a web page": "--report",
    "a table": "--csv",
    "a model": "mcnd export",
}


def mismatch(path: PathLike, suffix: str) -> str | None:
    """What is wrong with writing the format of `suffix` there. Unknown suffixes promise nothing."""
    promised, written = _KINDS.get(Path(path).suffix.lower()), _KINDS[suffix]
    if promised in (None, written):
        return None
    hint = f", or use {_SOURCES[promised]} for {promised}" if promised in _SOURCES else ""
    return f"{path}: this output is {written}, not {promised}; end its name in {suffix}{hint}"
