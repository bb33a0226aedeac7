"""Defines the input layouts: the columns of each kind of file, their types and their aliases."""

from warehouse.ingest.layouts import areas, codes, levels, network, populations, reports, studies
from warehouse.ingest.layouts.columns import Column, Layout

# In the order of loading: each may refer to those before it.
LAYOUTS: dict[str, Layout] = {
    layout.name: layout
    for group in (codes, levels, network, populations, reports, areas, studies)
    for layout in group.LAYOUTS
}

__all__ = ["LAYOUTS", "Column", "Layout"]
