"""ProFoUnD for Python: the errors of river forecasts, by gauge, lead time and hydrological case.

The names in `__all__` are the public API; docs/api.md shows them at work. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from profound.job.plan import Event, Gauge, Lead, RunPlan, Source
from profound.messages import UserError
from profound.version import VERSION

if TYPE_CHECKING:
    from profound.api.functions import Results, evaluate, load_plan, load_results, run

__version__ = VERSION
__all__ = [
    "Event",
    "Gauge",
    "Lead",
    "Results",
    "RunPlan",
    "Source",
    "UserError",
    "evaluate",
    "load_plan",
    "load_results",
    "run",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The functions load on first use, so that the command starts without NumPy and pandas."""
        if name in __all__:
            return getattr(import_module("profound.api.functions"), name)
        raise AttributeError(f"module 'profound' has no attribute {name!r}")
