"""The logarithms of the gamma distribution, for any shape and however far into its tails.

At a shape of a million the textbook density has lost half its digits, and SciPy's tails are wrong.
"""

from typing import Any

import numpy as np

_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(16)
_LARGE = 1e3


def _excess(y: Any) -> Any:
    """exp(y) - 1 - y."""
    return np.where(np.abs(y) < 1e-3, y * y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y / 120))), np.expm1(y) - y)


def log_density(c: Any, z: Any) -> Any:
    """ln(z^c exp(-z) / Gamma(c)), the density of ln z. For large c it goes by Stirling's series."""
    from scipy.special import gammaln

    at_peak = np.where(c < _LARGE, c * np.log(c) - c - gammaln(c), np.log(c / (2 * np.pi)) / 2 - 1 / (12 * c))
    return at_peak - c * _excess(np.log(z / c))


def log_tail(c: Any, z: Any, side: int) -> Any:
    """ln P(c, z) if `side` is -1, and ln(1 - P(c, z)) if it is 1."""
    from scipy.special import gammainc, gammaincc

    c, z = np.broadcast_arrays(c, z)
    logs = np.array(np.log((gammaincc if side > 0 else gammainc)(c, z)))
    far = ((c > _LARGE) | (logs < -600)) & ((z - c) ** 2 > 16 * np.maximum(z, c))
    if far.any():
        # Four standard deviations out, the density of ln z is nearly exponential, as Laguerre's rule wants.
        c, z = c[far], z[far]
        bend = z[:, None] * _excess(_NODES / (z - c)[:, None])
        beyond = log_density(c, z) + np.log(np.exp(-bend) @ _WEIGHTS / np.abs(z - c))
        logs[far] = np.where(side * (z - c) > 0, beyond, np.log1p(-np.exp(beyond)))
    return logs
