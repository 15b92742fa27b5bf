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
        vars(module)["__source__"] = source
        packed = zlib.compress(source.encode(), 1)

        def reduce(sample: Any) -> tuple[Any, ...]:
            state = sample.__getstate__()
            return revive, (
                packed,
                *(state[1:] if isinstance(state, tuple) else [state]),
            )

        module.Sample.__reduce__ = reduce
        sys.modules.setdefault(name, module)
    return sys.modules[name]


def revive(packed: bytes, *state: Any) -> Any:
    """Stored pickles name this function, so it stays where it is."""
    module = module_from(zlib.decompress(packed).decode())
    sample = module.Sample.__new__(module.Sample)
    # A module of 0.1.0 has a size and a flat value, where later ones have one list.
    sample.__setstate__((module.GRAMMAR, *state) if state[1:] else state[0])
    return sample
