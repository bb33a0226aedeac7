-- One row per sentinel, survey and institution with a current decision. A person's outranks a match.
-- A match lapses when the roster gives the sentinel both another name and another address, in all its terms.
-- Key: sentinel_id, survey_year, institution_id
-- Materialized: table
select
    loaded.sentinel_id,
    loaded.survey_year,
    loaded.institution_id,
    loaded.accept,
    loaded.decided_by,
    loaded.score,
    loaded.candidate_name,
    loaded.candidate_address,
    loaded.load_id,
    reference_loads.precedence,
    loaded.sentinel_name,
    loaded.sentinel_address
from loaded_links as loaded
inner join reference_loads on loaded.load_id = reference_loads.load_id
left join sentinel_terms as terms on loaded.sentinel_id = terms.sentinel_id
where
    loaded.accept is not null
    and coalesce(loaded.sentinel_name = terms.name or loaded.sentinel_address = terms.address, true)
qualify row_number() over (
    partition by loaded.sentinel_id, loaded.survey_year, loaded.institution_id
    order by loaded.decided_by = 'person' desc, reference_loads.precedence desc
) = 1
