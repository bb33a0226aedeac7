"""What the tests of the reader share."""

import pytest
from support import rows, write

from warehouse import RefusedError

AREAS = "select region, period, sum(cases) from area_reports join weeks using (start_date) group by all order by all"
REPORTS = "select sentinel_id, period, sex, age_group, cases from reports order by all"


def refusal(db, source, **options):
    """The message for a text or a path, once it is clear that nothing was stored."""
    before = rows(db, "select count(*) from loads")
    with pytest.raises(RefusedError) as caught:
        db.load(write(db, source) if isinstance(source, str) else source, **options)
    assert rows(db, "select count(*) from loads") == before
    return str(caught.value)
