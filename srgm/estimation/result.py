"""The result of a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from srgm.data.records import Record
from srgm.estimation import display
from srgm.estimation.criteria import criteria, penalised
from srgm.estimation.optimum import Optimum
from srgm.models import Curve, Model
from srgm.models.curve import as_times, plain

if TYPE_CHECKING:
    from srgm.estimation.bootstrap import Bootstrap
    from srgm.estimation.interval import Interval


class Frozen(dict[str, float]):
    """A dictionary that refuses changes."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A fit cannot be changed. Use dict(...) for a copy, or fit again with `fixed`.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return Frozen, (dict(self),)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A model fitted to data.

    Attributes
    ----------
    status : str
        "converged", "boundary", "no_finite_estimate" or "failed".
    message : str
        What the status means for this fit, with any cautions.
    params : mapping
        Every parameter. One that runs to a limit shows that limit; one that the data leave open is NaN.
    fixed : mapping
        The parameters that the caller fixed.
    held : mapping
        The parameters held by convention, because no data identify them.
    n_params : int
        The number of parameters estimated, which AIC and BIC count.
    loglik : float
        The log-likelihood, with its constants. After least squares it is the Poisson one at that point.
    likelihood : str
        "counting", or "path" for the exact density of a noisy model. The two do not compare.
    """

    status: str
    message: str
    model: Model
    data: Record
    method: str
    params: Mapping[str, float]
    fixed: Mapping[str, float]
    held: Mapping[str, float]
    n_params: int
    loglik: float
    likelihood: str
    _optimum: Optimum

    @property
    def curve(self) -> Curve:
        """The fitted curve. If there is no finite estimate, it is that of the limiting model."""
        if self._optimum.curve is None:
            raise ValueError(f"The fit of {self.model.name} failed, so it has no curve. {self.message}")
        return self._optimum.curve

    @cached_property
    def criteria(self) -> Mapping[str, float]:
        """sse, mse, r2, bias, variation, rmspe, loglik, aic and bic; NaN if the fit failed."""
        if self.status == "failed":
            values = dict.fromkeys(("sse", "mse", "r2", "bias", "variation", "rmspe"), math.nan)
        else:
            values = criteria(self.curve, self.data)
        return Frozen(values | {"loglik": self.loglik} | penalised(self.loglik, self.n_params, self.data))

    @property
    def aic(self) -> float:
        """Akaike's criterion, counting the parameters that were estimated."""
        return penalised(self.loglik, self.n_params, self.data)["aic"]

    @property
    def bic(self) -> float:
        """The Bayesian criterion, with the number of intervals or failures as the sample size."""
        return penalised(self.loglik, self.n_params, self.data)["bic"]

    @property
    def sse(self) -> float:
        """The sum of squared distances between the mean and the running total."""
        return self.criteria["sse"]

    def mean(self, t: ArrayLike) -> Any:
        """The expected number of faults found by `t`."""
        return self.curve.mean(t)

    def intensity(self, t: ArrayLike) -> Any:
        """The expected faults per unit of time at `t`."""
        return self.curve.intensity(t)

    def mtbf(self, t: ArrayLike | None = None) -> Any:
        """The instantaneous mean time between failures, 1 / intensity; by default at the end of the data."""
        return self.curve.mtbf(self._when(t))

    def cumulative_mtbf(self, t: ArrayLike | None = None) -> Any:
        """The cumulative mean time between failures, t / m(t); by default at the end of the data."""
        return self.curve.cumulative_mtbf(self._when(t))

    def remaining(self, t: ArrayLike | None = None) -> Any:
        """The expected faults not yet found, a(t) - m(t); by default at the end of the data.

        By default, a hazard-rate model subtracts the failures actually seen.
        """
        if t is None and self.curve.model.hazard is not None:
            return float(self.curve.evaluate("content", self.data.end)) - self.data.n_faults
        if self.params.get(str(self.model.scale)) == math.inf and self.model.hazard is None:
            return plain(np.full_like(as_times(self._when(t)), np.inf))
        return self.curve.remaining(self._when(t))

    def reliability(self, x: ArrayLike, t: ArrayLike | None = None) -> Any:
        """The chance of no failure in (t, t + x]; by default from the end of the data.

        By default, a hazard-rate model uses its hazard after the failures actually seen.
        """
        if t is None and self.curve.model.hazard is not None:
            return plain(
                np.exp(-self.curve.evaluate("hazard", self.data.n_faults) * as_times(x, "A length of time"))
            )
        return self.curve.reliability(x, self._when(t))

    def _when(self, t: ArrayLike | None) -> ArrayLike:
        return self.data.end if t is None else t

    def interval(self, name: str, level: float = 0.95) -> "Interval":
        """The profile-likelihood interval for a parameter, or for the "remaining" faults.

        A side that the data do not bound is the end of the domain, which may be infinite.
        """
        from srgm.estimation.profile import profile_interval

        return profile_interval(self, name, level)

    def bootstrap(self, size: int = 1000, seed: int = 0) -> "Bootstrap":
        """Refit the model to `size` records simulated from this fit, for bands and prediction intervals."""
        from srgm.estimation.bootstrap import bootstrap

        return bootstrap(self, size, seed)

    def __repr__(self) -> str:
        return display.text(self)

    def _repr_html_(self) -> str:
        return display.html(self)
