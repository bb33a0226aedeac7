-- One row per sentinel and week with reports, from first to last: its cases in the network's last two weeks with
-- reports, and whether it is still in the network. In a monthly series those weeks lie further back.

with sent as materialized (
    select
        sentinel_weeks.sentinel_id,
        sentinel_weeks.start_date,
        sentinel_weeks.cases
    from sentinel_weeks
    semi join sampled_reporters as members
        on sentinel_weeks.reporter_key = members.reporter_key and list_contains(getvariable('regions'), members.region)
    where
        sentinel_weeks.disease = getvariable('disease')
        and sentinel_weeks.start_date between getvariable('first') - 70 and getvariable('last')
        and sentinel_weeks.cases is not null
),

report_weeks as (
    select
        start_date,
        if(lag(start_date, 1) over in_time >= start_date - 35, lag(start_date, 1) over in_time, null) as first_before,
        if(lag(start_date, 2) over in_time >= start_date - 70, lag(start_date, 2) over in_time, null) as second_before
    from sent
    group by start_date
    window in_time as (order by start_date)
)

select
    report_weeks.start_date,
    members.member_key,
    one.cases::double as first_before,
    two.cases::double as second_before,
    exists(
        select 1 from active_sentinels as active
        where
            active.sentinel_id = members.sentinel_id
            and report_weeks.start_date between active.first_week and active.last_week
    ) as is_active
from report_weeks
inner join sampled_reporters as members on report_weeks.start_date between members.first_week and members.last_week
left join sent as one on members.sentinel_id = one.sentinel_id and report_weeks.first_before = one.start_date
left join sent as two on members.sentinel_id = two.sentinel_id and report_weeks.second_before = two.start_date
where report_weeks.start_date >= getvariable('first')
