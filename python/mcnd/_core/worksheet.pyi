from typing import Any

__all__ = ["shared_strings", "sheet"]

def shared_strings(xml: bytes) -> list[str]: ...
def sheet(xml: bytes) -> dict[str, Any]:
    """The fields of `Sheet` in `rust/worksheet.rs`. Its cells and ranges are tuples."""
