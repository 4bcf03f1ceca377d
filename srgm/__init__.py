"""Software reliability growth models: how many faults remain, and when to release."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from srgm.data import datasets as datasets
    from srgm.data.records import Counts as Counts
    from srgm.data.records import DataError as DataError
    from srgm.data.records import FailureTimes as FailureTimes

__version__ = "0.1.0"

# Everything is loaded on first use: one fit must not wait for pandas or Matplotlib, and the command must be
# ready for Ctrl-C before NumPy loads.
_MODULES = {
    "assess": "srgm.assess",
    "datasets": "srgm.data.datasets",
    "derive": "srgm.derive",
    "markov": "srgm.markov",
    "models": "srgm.models",
    "plots": "srgm.plots",
    "report": "srgm.report",
}
_NAMES = {
    "Counts": "srgm.data.records",
    "DataError": "srgm.data.records",
    "FailureTimes": "srgm.data.records",
    "Fit": "srgm.estimation",
    "Model": "srgm.models",
    "compare": "srgm.assess",
    "fit": "srgm.estimation",
    "read": "srgm.data.reader",
    "simulate": "srgm.estimation",
}

__all__ = [*_MODULES, *_NAMES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        value = import_module(_MODULES[name])
    elif name in _NAMES:
        value = getattr(import_module(_NAMES[name]), name)
    else:
        raise AttributeError(f"module 'srgm' has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
