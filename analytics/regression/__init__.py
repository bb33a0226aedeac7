"""The age-spline model of infection and severity. See docs/methods/age-spline.md."""

from analytics.regression._model import regress
from analytics.regression._report import RegressionFit

__all__ = ["RegressionFit", "regress"]
