"""`srgm.fit`."""

import math
from collections.abc import Mapping

import numpy as np

from srgm import models
from srgm.data.records import Record, require_record
from srgm.estimation import objectives
from srgm.estimation.criteria import counting_loglik
from srgm.estimation.identify import conventions
from srgm.estimation.optimum import Optimum, find
from srgm.estimation.problem import Problem
from srgm.estimation.result import Fit, Frozen
from srgm.estimation.sample import Sample
from srgm.models import Curve, Model
from srgm.models.centred import Centred


def fit(
    model: str | Model, data: Record, method: str = "mle", fixed: Mapping[str, float] | None = None
) -> Fit:
    """Fit a model to a record of failures. No starting values are needed, and the result is deterministic.

    Parameters
    ----------
    model
        A name from `srgm.models.names()`, or a `Model`.
    data
        `Counts` or `FailureTimes`.
    method
        "mle" for maximum likelihood, or "lse" for least squares on the running total. For a model with
        noise, "mle" is the exact likelihood of its path.
    fixed
        Values for the parameters that are not to be estimated.

    Returns
    -------
    Fit
        Read its `status` first. Data that the model cannot fit give a status, not an exception.

    Examples
    --------
    >>> import srgm
    >>> result = srgm.fit("goel_okumoto", srgm.datasets.load("ntds"))
    >>> result.status, round(result.params["a"], 2)
    ('converged', 33.99)
    """
    model = models.get(model)
    require_record(data)
    given = model.checked(fixed or {})
    if model.changes and given.get("tau", 0) >= data.end:
        raise ValueError(
            f"The change point tau = {given['tau']:g} must come before the data end, at {data.end:g}."
        )
    loss = objectives.choose(model, data.kind, method)
    sample, exact = Sample.of(data), loss is objectives.diffusion
    with np.errstate(all="ignore"):
        held, *other_ways = conventions(model, given, exact)
        n_params = len(model.names) - len(given) - len(held)
        if n_params > len(data.times):
            rows = "interval" if data.kind == "counts" else "failure"
            rows += "s" * (len(data.times) > 1)
            cause = f"{len(data.times)} {rows} cannot determine {n_params} parameters."
            optimum = Optimum("failed", f"{cause} Fix some, or choose a simpler model.")
        else:
            optimum = find(problem := Problem.of(model, sample, method, given | held))
            for way in other_ways:
                rival = find(Problem.of(model, sample, method, given | way))
                if rival.loss < optimum.loss - 1e-5 * problem.unit(optimum.loss):
                    optimum, held = rival, way

    if optimum.curve is None:
        loglik = math.nan
    elif method == "lse":
        loglik = counting_loglik(optimum.curve, data)
    else:
        loglik = -optimum.loss + (sample.constant() if loss is objectives.counts else 0)
    return Fit(
        status=optimum.status,
        message=" ".join([optimum.message, *_cautions(model, data, optimum, held, exact)]),
        model=model,
        data=data,
        method=method,
        params=Frozen(optimum.params or dict.fromkeys(model.names, math.nan) | given | held),
        fixed=Frozen(given),
        held=Frozen(held),
        n_params=n_params,
        loglik=loglik,
        likelihood="path" if exact else "counting",
        _optimum=optimum,
    )


def _range_cautions(model: Model, data: Record, optimum: Optimum, curve: Curve) -> list[str]:
    """Where a steep curve strains the search, or floating point."""
    cautions, fitted = [], curve.model
    steep = model.changes or "beta" in model.names or not model.family
    if steep and not isinstance(model, Centred) and Sample.of(data).focus.zoom > 100:
        cautions.append(
            "The faults came in a brief burst, and for this model the search can stop short of so "
            "steep a curve. If the clock started long before the testing, start it later."
        )
    if optimum.rounding > 1e-4:
        late = optimum.focus is not None and optimum.focus.zoom > 1000
        cause = "close together, for the time elapsed," if late else "many, and so far from the curve,"
        cautions.append(f"The faults are so {cause} that rounding error may show in the log-likelihood.")
        cautions += ["If the clock started long before the testing, start it later."] * late
    if isinstance(fitted, Centred) and optimum.u is not None:
        cautions += [
            f"{name} = exp({power:.10g}) is beyond the range of floating point, so it shows as "
            f"{curve.params[name]:g}. The curve does not suffer by it."
            for name, power in fitted.out_of_range(curve.values).items()
        ]
    return cautions


def _cautions(
    model: Model, data: Record, optimum: Optimum, held: Mapping[str, float], exact: bool
) -> list[str]:
    cautions = []
    if held:
        values = ", ".join(f"{name} = {value:g}" for name, value in held.items())
        shown = ", ".join(str(c) for c in model.combinations if not c.is_Symbol) if not exact else ""
        seen = f" The mean shows only combinations: {shown}." if shown else ""
        cautions.append(f"Held by convention, as no data could tell them from the others: {values}.{seen}")
    if (curve := optimum.curve) is None:
        return cautions
    cautions += _range_cautions(model, data, optimum, curve)
    if (
        optimum.status != "no_finite_estimate"
        and optimum.params.get("a", 0) > 100 * data.n_faults
        and model.content.is_finite
    ):
        cautions.append(
            "The total is over 100 times the faults found: it is an extrapolation that the data hardly bound."
        )
    if model.noisy:
        times = np.linspace(0, 2 * data.end, 201)
        if (falls := curve.evaluate("intensity", times) < 0).any():
            start, stop = times[falls][[0, -1]]
            where = "at the very start" if stop == 0 else f"at times from {start:.3g} to {stop:.3g}"
            cautions.append(f"Noise makes the mean fall {where}, so no MTBF exists there.")
    return cautions
