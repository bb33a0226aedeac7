-- One row per sex and age group that reports may use, with the three groups that it counts in: its sex, its age group
-- and the two together. age_map, if given, maps reported age groups to wider ones.
-- Key: cell
-- Arguments: age_map := null
-- Internal: yes

with mapped as (
    select
        cell,
        sex,
        coalesce((age_map::map (varchar, varchar))[age_group], age_group) as age_group
    from cells
)

select
    *,
    (min(cell) over (partition by sex, age_group))::integer as both_key,
    (min(cell) over (partition by sex) + max(cell) over ())::integer as sex_key,
    (min(cell) over (partition by age_group) + 2 * max(cell) over ())::integer as age_key
from mapped
