"""The text of a module as a live one."""

from __future__ import annotations

import sys
import zlib
from hashlib import sha256
from types import ModuleType
from typing import Any


def module_from(source: str) -> ModuleType:
    """Its samples pickle with the source, so that any process with specc reads them."""
    name = f"specc_module_{sha256(source.encode()).hexdigest()[:16]}"
    if name not in sys.modules:
        module = ModuleType(name)
        exec(compile(source, f"<{name}>", "exec", dont_inherit=True), vars(module))
        packed = zlib.compress(source.encode(), 1)

        def reduce(sample: Any) -> tuple[Any, ...]:
            return revive, (packed, *sample.__getstate__()[1:])

        module.Sample.__reduce__ = reduce
        sys.modules.setdefault(name, module)
    return sys.modules[name]


def revive(packed: bytes, *state: Any) -> Any:
    """Stored pickles name this function, so it stays where it is."""
    module = module_from(zlib.decompress(packed).decode())
    sample = module.Sample.__new__(module.Sample)
    sample.__setstate__((module.GRAMMAR, *state))
    return sample
