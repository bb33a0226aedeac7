-- One row per finding of coded_checks that has not been accepted with its present figure.
-- Key: finding
-- Arguments: from_date, to_date
-- Internal: yes
select found.*  -- noqa: AM04
from coded_checks(from_date, to_date) as found  -- noqa: RF02
anti join accepted_findings as accepted
    on
        found.finding = accepted.finding
        and found.figure is not distinct from accepted.doubted_figure
        and accepted.accepted_at::date <= coalesce(getvariable('as_of')::date, date '9999-01-01')
