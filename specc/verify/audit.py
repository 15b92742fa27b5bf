"""The driver: a module's text in, findings out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from types import ModuleType

from specc.codegen.modules import module_from
from specc.errors import SpecError
from specc.verify import literals, objects
from specc.verify.exact import Exact
from specc.verify.findings import Finding, Verdict, finding
from specc.verify.means import Means
from specc.verify.paths import paths_of
from specc.verify.reference import grammar_builder

LARGE, MEDIUM = 1000, 100
UTMOST_EFFORT = 200  # times the usual work on tables, for a size that was asked for

Checks = dict[str, Callable[[], str]]


def findings(
    source: str, seed: object = 0, size: int | None = None
) -> Iterator[Finding]:
    """Wrong literals end the audit, since drawing from them could take for ever.

    Means are tested at `size` if it is given, and else at one that is quick.
    """
    try:
        module = module_from(source)
        exact = exact_for(module, size)
        stages = literal_checks(module, exact), draw_checks(module, exact, seed, size)
    except Exception as error:  # An altered module may raise anything.
        yield Finding(Verdict.FAILED, "loading", f"{type(error).__name__}: {error}")
        return
    if size and exact.top < min(size, module.SAMPLER.support.limit):
        cause = f"exact means for this class are within reach up to size {exact.top}"
        raise SpecError(cause, remedy="give a smaller --size, or none")
    for checks in stages:
        sound = True
        for subject, check in checks.items():
            found = finding(subject, check)
            sound &= found.verdict is not Verdict.FAILED
            yield found
        if not sound:
            return


def exact_for(module: ModuleType, size: int | None) -> Exact:
    wanted = min(max(size or LARGE, 2 * MEDIUM), module.SAMPLER.support.limit)
    return Exact(grammar_builder(module), wanted, UTMOST_EFFORT if size else 1)


def literal_checks(module: ModuleType, exact: Exact) -> Checks:
    return {
        "weights": partial(literals.check_weights, exact.grammar),
        "sizes": partial(literals.check_sizes, module, exact),
        "SINGULARITY": partial(literals.check_singularity, module, exact.grammar),
        "VALUES": partial(literals.check_values, module, exact.grammar),
    }


def draw_checks(
    module: ModuleType, exact: Exact, seed: object, size: int | None
) -> Checks:
    """Each has a generator of its own, so that one's luck does not move another's."""
    public, *inner = paths_of(module)
    means = Means(exact)
    checks: dict[str, Callable[[Random], str]] = {}
    for path in public, *inner:
        checks[f"objects: {path.name}"] = partial(objects.check_objects, path, exact)
    checks["boltzmann: small x"] = partial(objects.check_boltzmann_near, module, exact)
    checks["boltzmann: X"] = partial(objects.check_boltzmann_at_default, module, exact)
    checks["means: sample"] = partial(
        means.check, public, size or LARGE, insist=bool(size)
    )
    for path in inner:
        checks[f"means: {path.name}"] = partial(means.check, path, MEDIUM)
    return {
        subject: partial(check, Random(f"{seed!r} {subject}"))
        for subject, check in checks.items()
    }
