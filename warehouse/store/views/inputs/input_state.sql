-- One row per warehouse: a digest of all inputs of the results. It includes replaced loads, which nowcasts use.
-- Key: digest
-- Internal: yes
select
    md5(concat(
        (
            select string_agg(settings.value, ' ' order by settings.setting) from settings
            where settings.setting in ('definition', 'min_completeness')
        ),
        string_agg(concat_ws(' ', loads.load_id, loads.replaced_on), ',' order by loads.load_id)
    )) as digest
from loads
where loads.retracted_at is null
