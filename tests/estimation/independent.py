"""The maximum likelihood of the two-parameter lifetime families, by a route that shares nothing with srgm.

Each family is a log-concave density of z = (x - location) / width, where x is time or its logarithm, measured
from the middle of the faults. All sums are of logarithms, and the search is Nelder and Mead's.
"""

import numpy as np
from scipy import optimize, special, stats

NODES, WEIGHTS = special.roots_sh_legendre(96)


def _log_gumbel_tail(z):
    return np.where(z < -40, z, np.log(-np.expm1(-np.exp(z))))


# The logarithms of the density, of the distribution function and of the survival function.
NORMAL = lambda z: -z * z / 2 - np.log(2 * np.pi) / 2, special.log_ndtr, lambda z: special.log_ndtr(-z)
LOGISTIC = (
    lambda z: special.log_expit(z) + special.log_expit(-z),
    special.log_expit,
    lambda z: special.log_expit(-z),
)
LEAST = lambda z: z - np.exp(z), _log_gumbel_tail, lambda z: -np.exp(z)
GREATEST = lambda z: LEAST[0](-z), lambda z: LEAST[2](-z), lambda z: LEAST[1](-z)
RISING = lambda z: z, lambda z: z, None
FALLING = lambda z: -z, None, lambda z: -z

# For each model: its law, and whether x is the logarithm of time.
FAMILIES = {
    "inflection_s": (LOGISTIC, False),
    "truncated_normal": (NORMAL, False),
    "truncated_gumbel_max": (GREATEST, False),
    "truncated_gumbel_min": (LEAST, False),
    "log_logistic": (LOGISTIC, True),
    "lognormal": (NORMAL, True),
    "frechet": (GREATEST, True),
    "weibull": (LEAST, True),
    "gamma": (None, True),
    "duane": (RISING, True),
    "goel_okumoto": (FALLING, False),
}


def _log_mass(law, low, high):
    _, below, above = law
    left = below and below(high) + np.log(-np.expm1(below(low) - below(high)))
    right = above and above(low) + np.log(-np.expm1(above(high) - above(low)))
    return left if above is None else right if below is None else np.where(low < 0, left, right)


def _gamma(width):
    """The log density of z, less a constant, for the shape 1 / width^2; and its integral, by quadrature."""

    def density(z):
        y = z * width
        return -np.where(abs(y) < 1e-3, y * y * (1 / 2 + y / 6 + y * y / 24), np.expm1(y) - y) / width**2

    def mass(low, high):
        peak = np.clip(0, low, high)
        unit = 1 / (1 + abs(np.expm1(peak * width)) / width + np.exp(peak * width / 2))
        total = 0
        for sign, length in (
            (-1, np.minimum(peak - low, 60 * unit * (1 + width))),
            (1, np.minimum(high - peak, 60 * unit)),
        ):
            reach = np.arcsinh(length / unit)
            v = reach * NODES[:, None]
            heights = np.exp(density(peak + sign * unit * np.sinh(v)) - density(peak))
            total = total + unit * reach * (WEIGHTS @ (heights * np.cosh(v)))
        return density(peak) + np.log(total)

    return density, mass


def _maximum(law, logged, data):
    n, counted = data.n_faults, data.kind == "counts"
    weights = data.counts if counted else np.ones(n)
    middle = data.times[weights.cumsum().searchsorted(n / 2)]
    t = np.r_[0, data.times, data.end]
    x = (
        np.where(t > middle / 2, np.log1p((t - middle) / middle), np.log(t / middle))
        if logged
        else t - middle
    )
    busy = weights.nonzero()[0]
    spread = abs(x[1:-1]) @ weights / n

    def loss(u):
        width = spread * np.exp(u[0])
        z = (x - (np.sinh(u[1]) * (width + spread) if len(u) > 1 else 0)) / width
        density, mass = _gamma(width) if law is None else (law[0], lambda *ends: _log_mass(law, *ends))
        whole = mass(z[:1], z[-1:])[0]
        if counted:
            low, high, gaps = z[busy], z[busy + 1], np.diff(x)[busy] / width
            narrow = (gaps < 1e-4) & (abs(density(high) - density(low)) < 1e-4)
            terms = np.where(narrow, density(low + gaps / 2) + np.log(gaps), mass(low, high)) - whole
            value = (terms + np.log(n)) @ weights[busy] - special.gammaln(weights + 1).sum()
        else:
            value = (density(z[1:-1]) - whole + np.log(n / width) - logged * np.log(data.times)).sum()
        # Past these bounds the sums lose their digits, and the model is one of its limits.
        sound = width < 1e5 * (x[-1] - x[1] + spread + logged) and (len(u) == 1 or whole > -1e5)
        return n - value if np.isfinite(value) and sound else 1e300

    widths = np.arange(-16, 25.0)[:, None]
    starts = (
        widths
        if law in (RISING, FALLING)
        else [(w, v) for w in widths[:26, 0] for v in (-2, -0.5, 0, 0.5, 2)]
    )
    return _descend(loss, starts)


def _descend(loss, starts):
    best = min(starts, key=loss)
    for size in 0.5, 0.05:
        simplex = best + size * np.eye(len(best) + 1, len(best))
        options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-7, "maxfev": 600}
        best = optimize.minimize(loss, best, method="Nelder-Mead", options=options).x
    return -loss(best)


def _pareto(data, shapes):
    """The Pareto model is the exponential law in ln(1 + b t); at c = 0 it is Musa and Okumoto's."""
    n, t = data.n_faults, np.r_[0, data.times, data.end]

    def loss(u):
        log_b, c = np.sinh(u[0]) - np.log(data.end), np.exp(np.clip(u[1], -60, 30) if len(u) > 1 else -60)
        x = np.logaddexp(0, log_b + np.log(t))
        slopes = -np.logaddexp(-log_b, np.log(t))  # the logarithm of dx/dt
        whole = np.log(-np.expm1(-c * x[-1]) / n)
        if data.kind == "times":
            value = (np.log(c) + slopes - c * x - whole)[1:-1].sum()
        else:
            gaps = np.logaddexp(0, np.log(np.diff(t[:-1])) + slopes[:-2])
            terms = np.log(-np.expm1(-c * gaps)) - c * x[:-2] - whole
            value = terms @ data.counts - special.gammaln(data.counts + 1).sum()
        return n - value if np.isfinite(value) and -4 < u[0] < 20 else 1e300

    return _descend(loss, [(b, *c) for b in np.arange(-3, 12, 0.25) for c in shapes])


def _constant(data):
    n, rate = data.n_faults, data.n_faults / data.end
    if data.kind == "times":
        return n * np.log(rate) - n
    return stats.poisson.logpmf(data.counts, rate * np.diff(data.times, prepend=0)).sum()


def supremum(model, data):
    """The greatest log-likelihood of `model` and of the exponential laws that are its limits."""
    if model in ("pareto", "musa_okumoto"):
        shapes = [()] if model == "musa_okumoto" else [(c,) for c in (-20, -8, -6, -4, -2, -1, 0, 1, 2, 4, 8)]
        with np.errstate(all="ignore"):
            best = _pareto(data, shapes)
        return max(best, supremum("goel_okumoto", data) if model == "pareto" else _constant(data))
    law, logged = FAMILIES[model]
    limits = [] if law in (RISING, FALLING) else [RISING] if logged else [RISING, FALLING]
    with np.errstate(all="ignore"):
        best = max(_maximum(each, logged, data) for each in [law, *limits])
    return best if logged else max(best, _constant(data))
