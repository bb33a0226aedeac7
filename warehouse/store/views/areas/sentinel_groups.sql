-- One row per disease that Japan's sentinels report, with the group of sentinels that reports it. In any region and
-- week, the diseases of one group have the same number of reporting sentinels.
-- Key: disease
-- Internal: yes

with members (sentinel_group, diseases) as (
    values
    ('influenza', ['influenza', 'covid_19']),
    ('respiratory', ['acute_respiratory_infection']),
    (
        'pediatric',
        [
            'rsv_infection', 'pharyngoconjunctival_fever', 'group_a_streptococcal_pharyngitis',
            'infectious_gastroenteritis', 'varicella', 'hand_foot_and_mouth_disease', 'erythema_infectiosum',
            'exanthem_subitum', 'pertussis', 'herpangina', 'mumps'
        ]
    ),
    ('eye', ['acute_hemorrhagic_conjunctivitis', 'epidemic_keratoconjunctivitis']),
    (
        'hospital',
        [
            'bacterial_meningitis', 'aseptic_meningitis', 'mycoplasma_pneumonia', 'chlamydial_pneumonia',
            'rotavirus_gastroenteritis'
        ]
    )
)

select
    unnest(diseases) as disease,
    sentinel_group
from members
