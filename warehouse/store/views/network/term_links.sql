-- One row per sentinel, term and survey in which its institution is known. A link applies in every survey that has the
-- institution's identifier, unless that now has both another name and another address: surveys reuse identifiers.
-- A person's decision outranks the roster, and the roster outranks a match.
-- Key: sentinel_id, first_week, survey_year
-- Internal: yes

with terms as materialized (
    select
        *,
        first(institution_id) over (partition by sentinel_id order by first_week) as first_institution
    from sentinel_terms
),

candidates as (
    select
        decisions.sentinel_id,
        coalesce(terms.first_week, date '1800-01-01') as first_week,
        coalesce(terms.last_week, date '2200-01-01') as last_week,
        decisions.survey_year,
        decisions.institution_id,
        decisions.accept,
        decisions.decided_by,
        decisions.candidate_name,
        decisions.candidate_address,
        decisions.precedence
    from link_decisions as decisions
    left join terms on decisions.sentinel_id = terms.sentinel_id
    where
        coalesce(decisions.sentinel_name = terms.name or decisions.sentinel_address = terms.address, true)
        -- A term at a new institution is not bound by a link to the old one.
        and (
            terms.institution_id is null
            or terms.institution_id is not distinct from terms.first_institution
            or terms.institution_id = decisions.institution_id
            or decisions.survey_year >= year(terms.active_from)
        )
    union all by name
    select
        sentinel_id,
        first_week,
        last_week,
        institution_id,
        true as accept,
        'roster' as decided_by
    from terms
    where institution_id is not null
),

spelled as (
    select
        candidates.*,
        institutions.survey_year as target_year,
        institutions.address,
        lower(regexp_replace(candidates.candidate_name, '[^\pL\pN]', '', 'g')) as name_then,
        lower(regexp_replace(institutions.name, '[^\pL\pN]', '', 'g')) as name_now
    from candidates
    inner join institutions on candidates.institution_id = institutions.institution_id
),

carried as (
    select
        spelled.sentinel_id,
        spelled.first_week,
        spelled.last_week,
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
        partition by
            spelled.sentinel_id, spelled.first_week, spelled.last_week, spelled.target_year, spelled.institution_id
        order by authority asc, years_apart asc, spelled.precedence desc
    ) = 1
),

chosen as (
    select * from carried
    where accept and first_week <= last_week
    qualify row_number() over (
        partition by sentinel_id, first_week, survey_year order by authority asc, years_apart asc, precedence desc
    ) = 1
)

select
    sentinel_id,
    survey_year,
    institution_id,
    decided_by,
    first_week,
    last_week
from chosen
-- A match is dropped when its institution has been assigned to another sentinel, in that term or an earlier one.
qualify
    decided_by != 'match'
    or min(authority) over (partition by survey_year, institution_id order by first_week) = authority
