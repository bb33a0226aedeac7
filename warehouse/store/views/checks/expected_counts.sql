-- One row per row of weighted_counts with a case, from one date to another: the count to expect, and whether it is a
-- jump from that. Only weeks in which some count makes over 5% of its total are looked at more closely.
-- Key: disease, start_date, sentinel_id, region
-- Arguments: from_date, to_date
-- Internal: yes

-- Peers are a top region's sentinels, or its regions.
with counts as materialized (
    select
        *,
        coalesce(sentinel_id, region) as sender,
        if(layout = 'area_reports' and region = top_region, 'top', layout) as peers
    from weighted_counts(from_date - 70, to_date + 7)
),

-- Each week with its peers' last two, which in a monthly series lie further back.
peer_weeks as (
    select
        disease,
        top_region,
        peers,
        start_date,
        bool_or(cases >= 10 and weight * cases > 0.05 * total) as has_large_count,
        peers != 'reports' and bool_or(peers = 'top') over (partition by disease, top_region, start_date)
            as has_own_total,
        if(lag(start_date, 1) over in_time >= start_date - 35, lag(start_date, 1) over in_time, null) as first_before,
        if(lag(start_date, 2) over in_time >= start_date - 70, lag(start_date, 2) over in_time, null) as second_before
    from counts
    group by disease, top_region, peers, start_date
    window in_time as (partition by disease, top_region, peers order by start_date)
),

-- The recent level a = y(t−1) + 0.5·y(t−2) + 0.25. Where one of the two is missing, the other stands in for it.
levels as (
    select
        counts.*,
        coalesce(one.cases, two.cases) + 0.5 * coalesce(two.cases, one.cases) + 0.25 as level,  -- noqa: RF04
        one.cases is not null as is_fresh,
        peer_weeks.has_own_total
    from counts
    inner join peer_weeks
        on
            counts.disease = peer_weeks.disease
            and counts.top_region = peer_weeks.top_region
            and counts.peers = peer_weeks.peers
            and counts.start_date = peer_weeks.start_date
    left join counts as one
        on
            counts.disease = one.disease
            and counts.layout = one.layout
            and counts.sender = one.sender
            and peer_weeks.first_before = one.start_date
    left join counts as two
        on
            counts.disease = two.disease
            and counts.layout = two.layout
            and counts.sender = two.sender
            and peer_weeks.second_before = two.start_date
    where peer_weeks.has_large_count and counts.start_date >= from_date  -- noqa: RF02
),

-- Each count is left out of its own expectation. The median bounds the growth, so that one wild count, last week or
-- this, does not move them all.
expectations as (
    select
        *,
        count(level) over of_peers > 2 as has_peers,
        level * if(
            has_peers,
            least(greatest(
                (sum(if(level is null, 0, cases)) over of_peers - cases + 0.5) / (sum(level) over of_peers - level),
                quantile_disc(cases / level, 0.5) over of_peers
            ), 2 * quantile_disc((cases + 0.5) / (level + 0.5), 0.5) over of_peers),
            1 / 1.5
        ) as by_level,
        outpatients * (sum(cases * sign(outpatients)) over of_type - cases + 0.5)
        / nullif(sum(outpatients) over of_type - outpatients, 0) as by_size
    from levels
    window
        of_peers as (partition by disease, top_region, peers, start_date),
        of_type as (partition by disease, top_region, peers, start_date, institution_type)
),

-- A count that ends in 0 may have a zero too many, and so is queried sooner. A rough expectation doubles both limits,
-- and size alone says so little that another count must be 30 times it. Where an agency has added its regions up
-- itself, small counts are let pass.
judged as (
    select
        disease,
        start_date,
        layout,
        sender,
        coalesce(by_level, by_size) as expected,
        if(is_fresh and has_peers, 1, 2) as allowance,
        weight * (cases - expected) > if(cases < 50, 0.08, 0.05) * total
        and (cases >= 50 or not has_own_total) and (
            (cases >= 20 and cases > if(by_level is null, 30, 5 * allowance) * greatest(by_level, by_size))
            or (cases % 10 = 0 and cases > 2.5 * allowance * (expected + 1))
        ) as is_jump
    from expectations
)

-- A region's rise that the next week bears out was real.
select
    counts.* exclude (sender, peers),  -- noqa: AM04,RF02
    judged.expected,
    counts.layout = 'area_reports' and coalesce(2 * later.cases >= counts.cases, false) as is_sustained,
    coalesce(judged.is_jump, false) and not is_sustained as is_jump
from counts
left join counts as later
    on
        counts.layout = later.layout
        and counts.disease = later.disease
        and counts.sender = later.sender
        and counts.start_date + 7 = later.start_date
left join judged
    on
        counts.disease = judged.disease
        and counts.start_date = judged.start_date
        and counts.layout = judged.layout
        and counts.sender = judged.sender
where counts.start_date between from_date and to_date and counts.cases > 0  -- noqa: RF02
