"""The rules for codes, the frame and the roster."""

from warehouse.ingest.batch import Batch
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal, rows_query


def _regions(batch: Batch, connection: Connection) -> None:
    parents = dict(connection.execute("select region, parent from regions").fetchall())
    if not batch.has("parent"):  # A file that only renames regions must not detach them from their country.
        earlier = rows_query({"region": "varchar", "parent": "varchar"}, parents.items())
        batch.rows = batch.define(
            f"from (select * exclude (parent) from {batch.rows}) left join ({earlier}) using (region)"
        )
    parents |= dict(batch.scratch.execute(f"select region, parent from {batch.rows}").fetchall())
    endless = set(parents)
    for depth in range(10):
        endless = {region for region in endless if (parents[region] in endless if depth else parents[region])}
    batch.refuse(
        "parent",
        f"list_contains({literal(sorted(endless))}::varchar[], region)",
        "region || ' lies inside itself, or more than 10 levels deep. Leave the parent of the top region blank.'",
    )


def _sentinels(batch: Batch, _connection: Connection) -> None:
    batch.refuse("active_to", "active_to < active_from", "active_to || ' is before the first day. Swap the two.'")
    batch.amend(
        "* replace (if(institution_id in ('NA', 'N/A', 'NaN', 'nan', 'NULL'), null, institution_id) as institution_id)",
    )


def _links(batch: Batch, _connection: Connection) -> None:
    batch.refuse("institution_id", "accept and institution_id is null", "'an accepted link needs an institution.'")
    batch.rows = batch.define(f"select *, 'person' as decided_by from {batch.rows} where institution_id is not null")
    for name in ("sentinel_id", "institution_id"):
        batch.check(
            "accept",
            f"""select position, {name} || ' is accepted in {{line}} too. Links are one to one: accept only one.',
                min(position) over (partition by {name}, survey_year) as earlier
            from {batch.rows} where accept qualify position > earlier""",
        )


RULES = {"regions": _regions, "sentinels": _sentinels, "links": _links}
