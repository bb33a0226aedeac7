"""What is known of each stratum in a week or a period, in the one form that all variances are computed from."""

from dataclasses import dataclass

from analytics.incidence.arrays import Floats, Integers


@dataclass
class Sample:
    """Each week, or a period, as one sample of n sentinels from v institutions."""

    # By time and stratum.
    v: Floats
    xi: Floats
    n: Floats
    sum_x: Floats
    sum_x2: Floats
    sum_x3: Floats
    borrowed_share: Floats  # The share of the time in which no sentinel reported.
    # What missed reports leave of a period: of its sentinels' exposure, and of the contrasts between them.
    exposure: Floats
    contrast: Floats
    fault: Integers
    largest_institution: Floats  # The outpatients of the largest institution; 0 if unknown.
    outpatients: Floats
    largest_squared_residual: Floats  # The largest term of `residuals`, for the totals; 0 if unknown.
    # By time, stratum and domain.
    cases: Floats
    ratio: Floats  # Estimated cases per unit of size; 0 if no sentinel ever reported.
    estimate: Floats
    squared_residuals: Floats  # The sum of (y - rate * x)².
    borrowed: Floats  # The part of the estimate for the time in which no sentinel reported.
    lone_level: Floats  # The level of cases for the time in which only one did.
    k_shift: Floats  # How far the estimate moves when the power method's k moves by its standard error.
