"""One method fitted to some weeks or to a period: the way in for callers who have stratum sums."""

from dataclasses import dataclass
from functools import cached_property

from analytics.incidence import periods, pooled, regions, strata, terms
from analytics.incidence.design import Design, Floats, Sample, Sentinels, Weeks
from analytics.incidence.periods import Totals
from analytics.incidence.regions import MOST_BORROWED, Estimates
from analytics.incidence.strata import Errors, Fault
from analytics.incidence.terms import Terms

__all__ = ["MOST_BORROWED", "Estimates", "Fault", "Fit", "Terms", "Totals"]


@dataclass(frozen=True)
class Fit:
    design: Design
    sample: Sample
    errors: Errors

    @classmethod
    def of_weeks(cls, design: Design, weeks: Weeks) -> "Fit":
        sample = strata.weekly(design, weeks)
        return cls(design, sample, strata.errors(design, sample))

    def totals(self, sentinels: Sentinels) -> Totals:
        """What a period needs of these weeks. Add the totals of all its weeks, and pass them to `of_period`."""
        return periods.totals(self.design, self.sample, self.errors, sentinels)

    @classmethod
    def of_period(cls, design: Design, totals: Totals) -> "Fit":
        return cls(design, *periods.period(design, totals))

    def estimates(self, membership: Floats, domains: slice = slice(None), level: float = 0.95) -> Estimates:
        """`membership` has a row for each region, with 1 for its strata."""
        return regions.estimates(self.design, self.sample, self.errors, self._model, membership, domains, level)

    def explain(self, region: Floats, time: int = 0, domain: int = 0) -> Terms:
        """`region` is one row of a membership."""
        return terms.explain(self.design, self.sample, self.errors, region, time, domain)

    @cached_property
    def _model(self) -> pooled.Model:
        return pooled.fit(self.design, self.sample)
