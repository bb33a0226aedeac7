"""Whether a week's count is unusually high: the improved Farrington method, and EARS C1 to C3."""

from analytics.signals.choice import METHODS, coded_signals, signals

__all__ = ["METHODS", "coded_signals", "signals"]
