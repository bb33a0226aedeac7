"""Incidence from sentinel reports (Kawado et al. 2018). docs/methods/incidence.md explains the formulas.

Read `published` first: it is the paper, and nothing else. The other modules are teiten's own:

    design    what the estimators are given
    strata    the paper's formulas applied to each stratum and week
    thin      the rules for a stratum with one reporting sentinel, or none
    periods   from weeks to a period
    regions   from strata to regions
    pooled    the pooled interval
    power     the power method
    terms     the terms that add up to one figure
    cautions  what a reader must know about a figure
    fit       the steps above, in order
    dataframes `incidence`, for callers who have frames

Arrays run over time (weeks, or one period), strata and domains, in that order. A domain is a sex and an age group.
The expansion method is the ratio method with every institution of size 1, and another small-sample factor.
"""

from analytics.incidence.dataframes import incidence

__all__ = ["incidence"]
