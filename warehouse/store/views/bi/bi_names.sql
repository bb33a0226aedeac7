-- One row per disease and region, with their names. The English name is used where there is no local one.
-- Key: disease, region
-- Internal: yes
select
    diseases.disease,
    regions.region,
    coalesce(diseases.name, diseases.disease) as disease_name,
    coalesce(diseases.local_name, diseases.name, diseases.disease) as disease_local_name,
    coalesce(regions.name, regions.region) as region_name,
    coalesce(regions.local_name, regions.name, regions.region) as region_local_name
from diseases
cross join regions
