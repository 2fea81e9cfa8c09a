"""ProFoUnD for Python: the errors of river forecasts, by gauge, lead time and hydrological case."""

from profound.version import VERSION

__version__ = VERSION
