"""Circulation as `analytics.imprinting` takes it: each region's rows, then its ancestors'."""

from collections.abc import Iterable

import pandas as pd

from warehouse.dimensions.regions import Regions
from warehouse.store.database import Connection


def histories(connection: Connection, regions: Iterable[str]) -> dict[str, list[pd.DataFrame]]:
    tree, rows = Regions(connection), connection.execute("from circulation order by year").df()
    return {region: [rows[rows["region"] == name] for name in tree.lineage(region)] for region in regions}
