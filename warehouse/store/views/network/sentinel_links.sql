-- One row per sentinel and survey in which its institution is known. A link holds in every survey that has the
-- institution's identifier, unless that now has both another name and another address: surveys reuse identifiers.
-- A person's decision outranks the roster, and the roster outranks a match.
-- Key: sentinel_id, survey_year

with offers as (
    select
        sentinel_id,
        survey_year,
        institution_id,
        accept,
        decided_by,
        candidate_name,
        candidate_address,
        precedence
    from link_decisions
    union all by name
    select
        sentinel_id,
        institution_id,
        true as accept,
        'roster' as decided_by
    from sentinels
    where institution_id is not null
),

spelled as (
    select
        offers.*,
        institutions.survey_year as target_year,
        institutions.address,
        lower(regexp_replace(offers.candidate_name, '[^\pL\pN]', '', 'g')) as name_then,
        lower(regexp_replace(institutions.name, '[^\pL\pN]', '', 'g')) as name_now
    from offers
    inner join institutions on offers.institution_id = institutions.institution_id
),

carried as (
    select
        spelled.sentinel_id,
        spelled.target_year as survey_year,
        spelled.institution_id,
        spelled.accept,
        spelled.decided_by,
        spelled.precedence,
        list_position(['person', 'roster', 'match'], spelled.decided_by) as authority,
        abs(spelled.target_year - spelled.survey_year) as years_apart
    from spelled
    where
        (spelled.decided_by = 'person' and spelled.survey_year = spelled.target_year)
        or spelled.candidate_address = spelled.address
        -- A corporation's name before the clinic's does not make it another.
        or coalesce(
            suffix(spelled.name_then, spelled.name_now) or suffix(spelled.name_now, spelled.name_then),
            spelled.candidate_address = spelled.address,
            true
        )
    qualify row_number() over (
        partition by spelled.sentinel_id, spelled.target_year, spelled.institution_id
        order by authority asc, years_apart asc, spelled.precedence desc
    ) = 1
),

chosen as (
    select * from carried
    where accept
    qualify row_number() over (
        partition by sentinel_id, survey_year order by authority asc, years_apart asc, precedence desc
    ) = 1
)

select
    sentinel_id,
    survey_year,
    institution_id,
    decided_by
from chosen
-- A match gives way when its institution has been assigned to another sentinel.
qualify decided_by != 'match' or min(authority) over (partition by survey_year, institution_id) = authority
