"""The table `[tool.specc]` of a project's pyproject.toml."""

from __future__ import annotations

import os
import tomllib
from glob import glob
from pathlib import Path
from typing import Any, NamedTuple

from specc.errors import SpecError, suggestion

KEYS = ("specs", "output")


class Project(NamedTuple):
    """Paths are relative to the current folder. Without an `output`, each module goes
    beside its specification."""

    specs: list[Path]
    output: str | None


def project_around(folder: Path) -> Project | None:
    """From the nearest pyproject.toml that has the table, here or further up."""
    folder = Path(os.path.abspath(folder))
    for root in (folder, *folder.parents):
        file = Path(os.path.relpath(root), "pyproject.toml")
        if os.path.isfile(file) and (table := table_in(file)) is not None:
            return project_of(file, table)
    return None


def table_in(file: Path) -> Any:
    try:
        tools = tomllib.loads(file.read_text("utf-8-sig")).get("tool")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SpecError(f"cannot read {file}: {reason}") from None
    return tools.get("specc") if isinstance(tools, dict) else None


def project_of(file: Path, table: Any) -> Project:
    def fault(cause: str, remedy: str = 'write specs = ["specs/*.cs"]') -> SpecError:
        return SpecError(f"{file}: [tool.specc] {cause}", remedy=remedy)

    if not isinstance(table, dict):
        raise fault("must be a table")
    for key in table:
        if key not in KEYS:
            remedy = suggestion(key, KEYS) or f"there are {' and '.join(KEYS)}"
            raise fault(f"has no setting {key}", remedy)
    patterns, output = table.get("specs"), table.get("output")
    patterns = [patterns] if isinstance(patterns, str) else patterns
    if not (patterns and isinstance(patterns, list) and all(map(is_path, patterns))):
        raise fault("needs specs, a list of files or patterns")
    if output is not None and not is_path(output):
        raise fault("needs a folder as its output", 'write output = "generated"')

    root, specs = file.parent, []
    for pattern in patterns:
        names = [pattern]
        if not os.path.isfile(root / pattern):
            names = sorted(glob(pattern, root_dir=root, recursive=True))
        found = [root / name for name in names if os.path.isfile(root / name)]
        if not found:
            remedy = 'give patterns from its folder, such as "specs/*.cs"'
            raise fault(f"lists {pattern}, which matches no file", remedy)
        specs += found
    return Project(specs, output and str(root / output))


def is_path(value: Any) -> bool:
    return isinstance(value, str) and value not in ("", "-") and "\0" not in value
