"""The linear systems of Newton's iteration, small or large."""

from specc.model.solver import resolvent

Rows = list[dict[int, float]]

SMALL = 2000  # Up to here, elimination in Python is done before SciPy is imported.


def solve_linear(rows: Rows, right: list[float]) -> list[float] | None:
    """y = J y + right for a sparse J >= 0; None unless its spectral radius is below 1."""
    if len(rows) <= SMALL:
        return resolvent(rows, right)

    import numpy as np
    from scipy.sparse import csc_array, identity
    from scipy.sparse.linalg import splu

    n = len(rows)
    entries = [(i, j, slope) for i, row in enumerate(rows) for j, slope in row.items()]
    i, j, slopes = zip(*entries)
    jacobian = csc_array((slopes, (i, j)), shape=(n, n))
    try:
        factors = splu(csc_array(identity(n) - jacobian))
    except RuntimeError:  # exactly singular
        return None
    # The inverse is the sum of J's powers, and so is positive, just when that converges.
    if factors.solve(np.ones(n)).min() <= 0.0:
        return None
    return [float(y) for y in factors.solve(np.array(right))]
