"""What the values need from the layers above them, which they may not import.

`result.save(path)` is convenient, but a `Result` should not know the file format. So the values
declare here what they need, and `mcnd.wiring` supplies it when the package is imported.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

PathLike = str | os.PathLike[str]

read_frames: Callable[..., Any]
instance_tables: Callable[..., dict[str, dict[str, list[Any]]]]
write_instance: Callable[..., None]

load_result: Callable[[PathLike], Any]
save_result: Callable[[Any, PathLike], None]

table_frame: Callable[[Any, str, str], Any]
"""One of a value's tables, by its name, as a data frame of the named library."""
write_csv: Callable[[Any, PathLike], None]
write_comparison: Callable[[Any, PathLike], None]

as_line: Callable[[Any], str]
as_text: Callable[[Any], str]
as_html: Callable[[Any], str]
inspection_text: Callable[[Any], str]
