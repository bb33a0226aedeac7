"""docs/methods/incidence.md, step by step in loops over sentinels and strata, with the page's own letters.

It is slow, and shares no code with `analytics`. Change it when the page changes, and only then.
"""

from dataclasses import dataclass
from math import asinh, floor, log, sinh, sqrt
from types import SimpleNamespace

from scipy.stats import t as student


@dataclass
class Stratum:
    region: int
    pool: int
    v: int
    xi: float
    x: list  # By sentinel.
    y: list  # By sentinel and week; None for a missed report.


def ratio_of(strata, week):
    """Σy / Σx over the reports of these strata in a week."""
    reports = [(x, y[week]) for s in strata for x, y in zip(s.x, s.y, strict=True) if y[week] is not None]
    return sum(y for _, y in reports) / sum(x for x, _ in reports)


def pool_of(s, strata):
    return [other for other in strata if other.pool == s.pool]


def reporting(s, week):
    return [i for i in range(len(s.x)) if s.y[i][week] is not None]


def concentration(x):
    return sum(each**2 for each in x) / sum(x) ** 2


def weighted_mean(pairs):
    pairs = list(pairs)
    return sum(weight * value for weight, value in pairs) / sum(weight for weight, _ in pairs)


def summed(s, strata, weeks, totals):
    """One stratum in some weeks: "One week", "Periods", and the table for periods under "The pooled interval"."""
    n = len({i for w in weeks for i in reporting(s, w)})
    found = SimpleNamespace(region=s.region, pool=s.pool, v=s.v, xi=s.xi, n=n, borrowed=0, lone=0, estimate=0)
    found.reported = sum(s.y[i][w] for w in weeks for i in reporting(s, w))
    found.borrowed_share = sum(not reporting(s, w) for w in weeks) / len(weeks)
    u = [0] * len(s.x)
    for w in weeks:
        n_w, R_pool = len(reporting(s, w)), ratio_of(pool_of(s, strata), w)
        R_w = ratio_of([s], w) if n_w else R_pool
        found.estimate += s.xi * R_w
        if n_w == 0:
            found.borrowed += s.xi * R_pool
        if n_w == 1 and s.v > 1:
            found.lone += s.xi * max(R_w, R_pool)
        for i in reporting(s, w):
            u[i] += s.v / n_w * (s.y[i][w] - R_w * s.x[i])
    if n == 0:
        return found

    found.R = found.estimate / s.xi
    found.Q = (n / s.v) ** 2 * sum(u_i**2 for u_i in u)
    weight = {w: ratio_of(pool_of(s, totals), w) or 1e-12 for w in weeks}
    sent = {w: reporting(s, w) for w in weeks if reporting(s, w)}
    found.x = [
        x_i * n * weighted_mean((weight[w], 1 / len(sent[w]) if i in sent[w] else 0) for w in sent)
        for i, x_i in enumerate(s.x)
    ]
    found.X, found.h = sum(found.x), concentration(found.x)
    found.E = 1 / (n * weighted_mean((weight[w], 1 / len(sent[w])) for w in sent))
    kept = [(weight[w], 1 - concentration([s.x[i] for i in sent[w]]) if w in sent else 0) for w in weeks]
    found.C = weighted_mean(kept) / (1 - found.h) if n > 1 else 0
    return found


def with_variances(strata, weeks, totals, method):
    """Each stratum with `Var`, from its own sentinels, and `Var_borrowed`: "Periods" and "Thin strata"."""
    sums = [summed(s, strata, weeks, totals) for s in strata]
    weekly = [with_variances(strata, [w], totals, method) for w in weeks] if len(weeks) > 1 else []
    for pool in {s.pool for s in sums}:
        members = {j: s for j, s in enumerate(sums) if s.pool == pool}
        lenders = [s for s in members.values() if s.n]
        K, y = len(lenders), sum(s.R * s.X for s in lenders)
        R_pool = y / sum(s.X for s in lenders)
        B = sum((s.R - R_pool) ** 2 for s in lenders) / ((K - 1) * R_pool**2) if K > 1 and y else 0
        squared_means = sum((s.n - 1) * (s.R * s.X / s.n) ** 2 for s in lenders)
        W = sum(s.Q for s in lenders) / squared_means if squared_means else B
        for j, s in members.items():
            if s.n >= s.v:
                s.Var_own = sum(week[j].Var_own for week in weekly)
            elif s.n > 1:
                factor = s.v / (s.v - 1) if method == "expansion" else s.n / (s.n - 1)
                s.Var_own = (1 - s.n / s.v) * factor * s.Q * (s.v / s.n) ** 2
            else:
                s.Var_own = 0
            s.Var_lone = max(s.lone**2 * W * (1 - 1 / s.v), sum(week[j].Var_lone for week in weekly))
            s.Var = (sqrt(s.Var_own) + sqrt(s.Var_lone)) ** 2
        S = max(B - sum(s.Var / (s.xi * R_pool) ** 2 for s in lenders) / K, 0) if K > 1 and y else W
        for j, s in members.items():
            s.Var_borrowed = max(s.borrowed**2 * (S + W / s.v), sum(week[j].Var_borrowed for week in weekly))
    return sums


def borrowing_variance(sums, regions):
    """That of the strata without sentinels, with the error of each R̄ that they share."""
    variance = sum(s.Var_borrowed for s in sums if s.region in regions)
    for pool in {s.pool for s in sums}:
        b = sum(s.borrowed for s in sums if s.pool == pool and s.region in regions)
        lenders = [s for s in sums if s.pool == pool and s.n]
        if y := sum(s.R * s.X for s in lenders):
            c = sum((s.X / s.xi) ** 2 * s.Var for s in lenders) / y**2
            variance += b**2 * c + 2 * b * sum(s.X / s.xi * s.Var for s in lenders if s.region in regions) / y
    return variance


def step_1(sums):
    seen = [s for s in sums if s.n]
    for s in sums:
        pool = pool_of(s, seen)
        s.R_smooth = (sum(o.R * o.X * o.E for o in pool) + 1 / 2) / sum(o.X * o.E for o in pool)
    for s in sums:
        region = [o for o in seen if o.region == s.region]
        intensity = (sum(o.R * o.X * o.E for o in region) + 1) / (sum(o.R_smooth * o.X * o.E for o in region) + 1)
        s.m = s.R_smooth * intensity


def step_2(sums):
    for s in sums:
        s.d = s.w = s.e = s.r = 0
        g = (1 + s.h) * sum(x**2 for x in s.x) - 2 * sum(x**3 for x in s.x) / s.X if s.n > 1 else 0
        if g > 0 and s.C > 0:
            p = s.X * (1 - s.h) / g / s.E / s.C
            s.e = s.Q / (g * s.C**2) - s.R * p
            s.r = s.R**2 - s.R / (s.X * s.E) - s.h * s.e
            s.d = (s.n - 1) * min(s.C, 1)
            s.w = s.d / (s.m + 2 * p) ** 2


def step_3(sums):
    for s in sums:
        pool = [o for o in pool_of(s, sums) if o.w]
        divisor = max(sum(o.w * o.r for o in pool), sum(o.w * o.R**2 for o in pool) / 2)
        s.phi = max(sum(o.w * o.e for o in pool) / divisor, 0) if divisor else 0


def step_4(sums):
    for s in sums:
        region = [o for o in sums if o.region == s.region and o.w]
        phi_mean = max(weighted_mean((o.d, o.phi) for o in region) if region else 0, 0.01)
        divisor = 5 * phi_mean + sum(o.w * o.phi * max(o.r, 0) for o in region)
        s.inflation = max((5 * phi_mean + sum(o.w * o.e for o in region)) / divisor, 1)


def step_5_term(s):
    """ξ²·f"""
    f = 1 - s.E if s.n >= s.v else 1 - s.X * s.E / s.xi
    return (s.xi * (1 - s.borrowed_share)) ** 2 * (f if f > 1e-9 else 0)


def step_6(estimate, a, q, t):
    s2 = log(1 + q)
    if s2 < 1e-12:
        return max(sqrt(estimate + 3 * a / 8) + t * sqrt(a) / 2, 0) ** 2
    return a / s2 * sinh(max(asinh(sqrt((estimate + 3 * a / 8) * s2 / a)) + s2 / 4 + t * sqrt(s2) / 2, 0)) ** 2


def step_7(sums, of_totals):
    for s in sums:
        pool = [o for o in pool_of(s, sums) if o.n]
        K, s.phi_conservative = len(pool), s.phi
        if K > 1:
            scatter = sum(((o.R / o.R_smooth - 1) ** 2 - 1 / (o.R_smooth * o.X * o.E)) / o.h for o in pool) / (K - 1)
            if scatter > s.phi:
                s.phi_conservative = weighted_mean([(1 if K == 2 else 2, scatter), (sum(o.d for o in pool), s.phi)])
        s.psi = max(s.inflation * s.phi, min(s.inflation, 3) * s.phi_conservative)
        if region := [o for o in of_totals if o.region == s.region and o.n]:
            s.size_factor = max(sum(o.xi * o.m for o in region) / sum(o.v * o.X / o.n * o.m for o in region), 1)


def fitted(strata, weeks, method, totals=None):
    """Each stratum with its variances and its part of the model. For a domain, `totals` has all the cases."""
    sums = with_variances(strata, weeks, totals or strata, method)
    for step in step_1, step_2, step_3, step_4:
        step(sums)
    step_7(sums, fitted(totals, weeks, method) if totals else sums)
    return sums


def figure(sums, regions, level, k_variance=0):
    """The estimate, se, pooled_lower and pooled_upper of some regions together."""
    inside = [s for s in sums if s.region in regions]
    seen = [s for s in inside if s.n]
    estimate, added = sum(s.estimate for s in inside), borrowing_variance(sums, regions) + k_variance
    se = sqrt(sum(s.Var for s in inside) + added)

    M = sum(s.xi * s.m for s in inside)
    a = sum(step_5_term(s) * s.m / (s.X * s.E) for s in seen) / M
    q = sum(step_5_term(s) * s.h * s.inflation * s.phi * s.m**2 for s in seen) / M**2 + added / max(M, estimate) ** 2

    U, d = {}, {}
    for s in seen:
        U[s.pool] = U.get(s.pool, 0) + step_5_term(s) * s.h * s.psi * s.m**2 * s.size_factor
        d[s.pool] = max(sum(o.d for o in pool_of(s, sums)), 1)
    q_conservative = sum(U.values()) / M**2 + added / max(M, estimate) ** 2
    if a == q_conservative == 0:
        return estimate, se, estimate, estimate
    divisor = sum(U[pool] ** 2 / d[pool] for pool in U)
    freedom = (a * M + q_conservative * M**2) ** 2 / divisor if divisor else 1000
    freedom = min(max(freedom, 1), 1000)
    t, next_t = student.ppf((1 + level) / 2, [floor(freedom), floor(freedom) + 1])
    if freedom % 1 > 0.99:
        t += (next_t - t) * (freedom % 1 - 0.99) / 0.01

    a = max(a, 1e-12)
    reported = sum(s.reported for s in inside)
    lower = max(min(step_6(estimate, a, q_conservative, -t), estimate), min(reported, estimate))
    P = sum(s.xi * s.R_smooth for s in inside)
    L = (M + 3 * q_conservative * P) / (1 + 3 * q_conservative)
    upper = max(step_6(estimate, a, q, t), -log(1 - level) / log(1 + 1 / a), estimate + t * sqrt(q_conservative) * L)
    return estimate, se, lower, upper
