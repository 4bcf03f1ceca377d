"""The goodness-of-fit criteria that the papers report."""

import math

import numpy as np

from srgm.data.records import Record
from srgm.estimation import objectives
from srgm.estimation.sample import Sample
from srgm.models import Curve


def counting_loglik(curve: Curve, data: Record) -> float:
    """The log-likelihood of `data` as a counting process: Poisson with this mean, or with this hazard."""
    sample, model = Sample.of(data), curve.model
    loss = objectives.hazard if model.hazard is not None else getattr(objectives, data.kind)
    values = [np.full((1, 1, 1), value) for value in curve.values]
    with np.errstate(all="ignore"):
        value = -float(loss(model, values, sample, np.zeros(1, dtype=int), 1.0)[0][0, 0])
    return -math.inf if math.isnan(value) else value + sample.constant()


def penalised(loglik: float, n_params: int, data: Record) -> dict[str, float]:
    """AIC and BIC. The sample size of BIC is the number of intervals or of failures."""
    return {"aic": 2 * n_params - 2 * loglik, "bic": n_params * math.log(len(data.times)) - 2 * loglik}


def criteria(curve: Curve, data: Record, n_params: int | None = None) -> dict[str, float]:
    """How well `curve` describes `data`, by each criterion that the papers use.

    With errors e = m(t) - (faults found by t) at the k recorded times: `sse` = sum(e^2); `mse` = sse / k;
    `r2` = 1 - sse / (sum of squares about the mean total); `bias` = mean(e); `variation` = the standard
    deviation of e, with divisor k - 1; `rmspe` = sqrt(bias^2 + variation^2). `loglik`, `aic` and `bic` use
    the counting likelihood and `n_params`, by default all of the model's parameters.

    Examples
    --------
    >>> import srgm
    >>> curve = srgm.models.get("goel_okumoto")(a=475.504, b=0.0162)
    >>> round(criteria(curve, srgm.datasets.load("misra"))["sse"], 1)
    764.4
    """
    totals = data.cumulative
    errors = curve.evaluate("mean", data.times) - totals
    sse, bias, spread = float(errors @ errors), float(errors.mean()), float(totals.var()) * len(totals)
    variation = float(errors.std(ddof=1)) if len(errors) > 1 else math.nan
    loglik = counting_loglik(curve, data)
    return {
        "sse": sse,
        "mse": sse / len(errors),
        "r2": 1 - sse / spread if spread else math.nan,
        "bias": bias,
        "variation": variation,
        "rmspe": math.hypot(bias, variation),
        "loglik": loglik,
        **penalised(loglik, len(curve.model.names) if n_params is None else n_params, data),
    }
