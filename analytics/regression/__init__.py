"""The age-spline model of infection and severity. See docs/methods/age-spline.md."""

from analytics.regression._model import coded_regress, regress
from analytics.regression._report import Fit

__all__ = ["Fit", "coded_regress", "regress"]
