"""The driver: a module's text in, findings out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from types import CodeType, ModuleType

from specc.errors import SpecError
from specc.model.factors import Among
from specc.verify import literals, objects
from specc.verify.additive import Additive
from specc.verify.effort import Effort
from specc.verify.exact import Exact
from specc.verify.findings import Finding, Verdict, finding
from specc.verify.means import Means
from specc.verify.multiplicative import Multiplicative
from specc.verify.paths import CONTINUED, Path, paths_of
from specc.verify.reference import grammar_builder

Checks = dict[str, Callable[[], str]]
DrawChecks = dict[str, Callable[[Effort], str]]


def findings(
    source: str, seed: object = 0, size: int | None = None, effort: float = 1.0
) -> Iterator[Finding]:
    """Wrong literals end the audit, since drawing from them could take for ever.

    Means are tested at `size` if it is given, and else at one that is quick. The `effort`
    multiplies the number of draws.
    """
    try:
        load = partial(loaded, compile(source, "<module>", "exec", dont_inherit=True))
        module = load()
        exact = exact_for(module, size, effort)
        paths = paths_of(load, exact.grammar)
        draws = draw_checks(paths, exact, size)
        stages = literal_checks(module, exact), seeded(draws, seed, effort)
    except SpecError:
        raise
    except Exception as error:  # An altered module may raise anything.
        yield Finding(Verdict.FAILED, "loading", f"{type(error).__name__}: {error}")
        return
    for checks in stages:
        sound = True
        for subject, check in checks.items():
            found = finding(subject, check)
            sound &= found.verdict is not Verdict.FAILED
            yield found
        if not sound:
            return


def loaded(code: CodeType) -> ModuleType:
    """A copy of the module that nothing else uses, so that it may be changed."""
    module = ModuleType("module")
    exec(code, vars(module))
    return module


def exact_for(module: ModuleType, size: int | None, effort: float) -> Exact:
    build = grammar_builder(module)
    if any(isinstance(node, Among) for node in build().nodes):
        return Multiplicative(build, effort)
    return Additive(build, module.SAMPLER.support, size, effort)


def literal_checks(module: ModuleType, exact: Exact) -> Checks:
    checks: Checks = {}
    if exact.grammar.weighted:
        checks["weights"] = partial(literals.check_weights, exact.grammar)
    checks["sizes"] = partial(literals.check_sizes, module, exact)
    checks["SINGULARITY"] = partial(literals.check_singularity, module, exact)
    if getattr(module, "VALUES", None):
        checks["VALUES"] = partial(literals.check_values, module, exact)
    return checks


def draw_checks(paths: list[Path], exact: Exact, size: int | None) -> DrawChecks:
    module, means = paths[0].module, Means(exact)
    checks: DrawChecks = {}
    for path in filter(lambda path: path.name != CONTINUED, paths):
        checks[f"objects: {path.name}"] = partial(objects.check_objects, path, exact)
    if hasattr(module.SAMPLER.method, "targets"):
        for path in filter(lambda path: type(path) is Path, paths):
            checks[f"slack: {path.name}"] = partial(objects.check_slack, path, exact)
    checks["boltzmann: small x"] = partial(objects.check_boltzmann_near, module, exact)
    if module.X in getattr(module, "VALUES", ()):
        checks["boltzmann: X"] = partial(
            objects.check_boltzmann_at_default, module, exact
        )
    checks["means: sample"] = partial(means.check_large, paths[0], size)
    for path in paths[1:]:
        check = means.check_large if path.name == CONTINUED else means.check_medium
        checks[f"means: {path.name}"] = partial(check, path, size)
    return checks


def seeded(checks: DrawChecks, seed: object, effort: float) -> Checks:
    """Each has a generator of its own, so that one's luck does not move another's."""
    return {
        subject: partial(check, Effort(Random(f"{seed!r} {subject}"), effort))
        for subject, check in checks.items()
    }
