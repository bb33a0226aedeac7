-- One row per sender, disease, week and day on which the report was issued or changed, with its total from that day.
-- `issues` names a relation of pieces, as for replaced_among, with their cases, issued and replaced_on as well.
-- Key: sender, disease, start_date, issued
-- Arguments: issues
-- Internal: yes

with given as (
    select * from query_table(issues)
),

moments as (
    select
        sender,
        disease,
        start_date,
        issued as moment
    from given
    union
    select
        sender,
        disease,
        start_date,
        replaced_on as moment
    from given
    where replaced_on is not null
),

-- The pieces that counted at each moment. Each moment is ranked by itself, as if it were a sender of its own.
counted as (
    select
        given.* exclude (sender),
        given.sender as real_sender,
        moments.moment,
        given.sender || ' ' || moments.moment as sender
    from moments
    inner join given
        on
            moments.sender = given.sender
            and moments.disease = given.disease
            and moments.start_date = given.start_date
    where given.issued <= moments.moment and coalesce(moments.moment < given.replaced_on, true)
),

totals as (
    select
        counted.real_sender as sender,
        counted.disease,
        counted.start_date,
        counted.moment,
        case when count(counted.cases) = count(*) then sum(counted.cases)::bigint end as cases,
        arg_max(counted.load_id, counted.precedence) as load_id,
        sum(counted.precedence) as pieces
    from counted
    anti join replaced_among('counted', 'counted') as replaced
        on
            counted.sender = replaced.sender
            and counted.disease = replaced.disease
            and counted.start_date = replaced.start_date
            and counted.day is not distinct from replaced.day
            and counted.precedence = replaced.precedence
    group by all
),

changes as (
    select
        moments.*,
        totals.cases,
        totals.load_id
    from moments
    left join totals
        on
            moments.sender = totals.sender
            and moments.disease = totals.disease
            and moments.start_date = totals.start_date
            and moments.moment = totals.moment
    qualify totals.pieces is distinct from lag(totals.pieces) over (
        partition by moments.sender, moments.disease, moments.start_date order by moments.moment
    )
)

select
    changes.sender,
    changes.disease,
    weeks.period,
    changes.start_date,
    changes.cases,
    changes.moment as issued,
    lead(changes.moment) over (
        partition by changes.sender, changes.disease, changes.start_date order by changes.moment
    ) as stood_until,
    changes.load_id
from changes
inner join weeks on changes.start_date = weeks.start_date
qualify changes.load_id is not null
