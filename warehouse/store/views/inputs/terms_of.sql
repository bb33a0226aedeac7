-- One row per term of a sentinel or region. The relation that `issues` names has every row that was loaded, with the
-- columns code, place, spot (the place without its institution), active_from, active_to and load_id. A row starts a
-- term if it begins later than a row before it, and changes the place or follows a last day. Any other row corrects
-- a term.
-- Key: code, first_week
-- Arguments: issues
-- Internal: yes

with issued as materialized (
    select
        loaded.*,
        reference_loads.precedence,
        -- A load that replaces another takes over its past, and so corrects no move that was loaded in between.
        reference_loads.is_replacement
    from query_table(issues) as loaded -- noqa: RF02
    inner join reference_loads on loaded.load_id = reference_loads.load_id
),

-- Most have never had more than one first day, and so have one term.
codes as materialized (
    select
        code,
        max(precedence) as latest,
        min(coalesce(active_from, date '1800-01-01')) as first_day,
        max(active_from) > first_day as has_dates
    from issued
    group by code
),

ranked as (
    select
        issued.*,
        codes.first_day,
        case
            when count(*) over at_place > 1 then max(issued.active_from) over at_place
            else max(issued.active_from) over (partition by issued.code, issued.spot order by issued.precedence)
        end as came,
        count(*) over (partition by issued.code, issued.load_id) = 1 as is_alone
    from issued
    inner join codes on issued.code = codes.code
    where codes.has_dates and (issued.precedence >= 0 or codes.latest < 0)
    window at_place as (partition by issued.code, issued.place order by issued.precedence)
),

-- A roster of today's places needs no dates: such a row belongs to the term in which it came to that place.
dated as (
    select
        * exclude (first_day, came, is_alone),
        coalesce(
            active_from,
            case when is_alone and came > first_day and coalesce(came <= active_to, true) then came end,
            date '1800-01-01'
        ) as begins
    from ranked
),

-- Of the rows that begin on one day, the latest issue is current.
latest_issues as (
    select
        *,
        min(precedence) over before <= precedence or min(load_id) over before <= load_id
        or bool_or(is_replacement) over before as is_later,
        min(place) over same_day != max(place) over same_day as was_corrected
    from dated
    window
        before as (partition by code order by begins range between unbounded preceding and current row exclude group),
        same_day as (partition by code, begins)
    qualify precedence = max(precedence) over same_day
),

marked as (
    select
        * exclude (is_later, was_corrected, is_replacement),
        coalesce(
            lag(active_to) over in_time < begins or (is_later and (was_corrected or place != lag(place) over in_time)),
            false
        ) as starts_term
    from latest_issues
    window in_time as (partition by code order by begins)
),

numbered as (
    select
        * exclude (starts_term),
        sum(starts_term::integer) over (partition by code order by begins) as term
    from marked
),

terms as (
    select
        *,
        case
            when term = 0 then date '1800-01-01'
            else begins - ((begins - (select min(weeks.start_date) - 7 from weeks)) % 7)::integer
        end as first_week
    from numbered
    qualify row_number() over (partition by code, term order by precedence desc, begins asc) = 1
)

select
    * exclude (begins, term, precedence) replace ( -- noqa: AM04
        nullif(begins, date '1800-01-01') as active_from,
        least(active_to, lead(begins) over in_time - 1) as active_to
    ),
    coalesce(lead(first_week) over in_time - 1, date '2200-01-01') as last_week
from terms
window in_time as (partition by code order by term)
union all by name
select
    issued.* exclude (precedence, is_replacement), -- noqa: RF02
    date '1800-01-01' as first_week,
    date '2200-01-01' as last_week
from issued
inner join codes on issued.code = codes.code and issued.precedence = codes.latest
where codes.has_dates is not true
