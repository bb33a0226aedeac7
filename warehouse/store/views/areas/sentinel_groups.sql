-- One row per disease that Japan's sentinels report, with the group of sentinels that reports it. In any region and
-- week, the diseases of one group have the same number of reporting sentinels.
-- Key: disease
-- Internal: yes
-- Materialized: table

with members (sentinel_group, diseases) as (
    values
    ('influenza', ['influenza', 'covid_19']),
    ('respiratory', ['acute_respiratory_infection']),
    (
        'pediatric',
        [
            'infectious_gastroenteritis', 'pharyngoconjunctival_fever', 'group_a_streptococcal_pharyngitis',
            'rsv_infection', 'varicella', 'hand_foot_and_mouth_disease', 'erythema_infectiosum',
            'exanthem_subitum', 'pertussis', 'herpangina', 'mumps'
        ]
    ),
    ('eye', ['epidemic_keratoconjunctivitis', 'acute_hemorrhagic_conjunctivitis']),
    (
        'hospital',
        [
            'mycoplasma_pneumonia', 'bacterial_meningitis', 'aseptic_meningitis', 'chlamydial_pneumonia',
            'rotavirus_gastroenteritis'
        ]
    )
)

select
    unnest(diseases) as disease,
    sentinel_group,
    unnest(diseases) = diseases[1] as is_commonest
from members
