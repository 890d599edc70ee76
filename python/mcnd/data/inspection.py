"""What `inspect` found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mcnd.data import services
from mcnd.data.instance import Instance


@dataclass(frozen=True)
class TableRead:
    """`source` is the file and sheet in words. A column that has no heading has `None`."""

    file: Path
    source: str
    rows: int
    columns: Mapping[str, str | None]
    unread: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Inspection:
    """How a folder or file was read. If it has `errors`, there is no `instance`.

    `places` has the town at which each node was located.
    """

    instance: Instance | None
    tables: Mapping[str, TableRead]
    warnings: tuple[str, ...]
    errors: tuple[str, ...]
    places: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return services.inspection_text(self)
