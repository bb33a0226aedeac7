-- One row per study and age group.
-- Key: study, age_group
select
    loaded.study,
    loaded.age_group,
    loaded.illnesses,
    loaded.visits,
    loaded.load_id
from loaded_care_surveys as loaded
inner join active_loads on loaded.load_id = active_loads.load_id
qualify active_loads.precedence = max(active_loads.precedence) over (
    partition by loaded.study, loaded.age_group
)
