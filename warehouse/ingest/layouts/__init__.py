"""The input layouts: their columns, what each holds, and the other names it goes by."""

from warehouse.ingest.layouts import areas, codes, levels, network, populations, reports, studies
from warehouse.ingest.layouts.columns import Column, Layout

# In the order of loading: each may refer to those before it.
LAYOUTS: dict[str, Layout] = {
    layout.name: layout
    for group in (codes, levels, network, populations, reports, areas, studies)
    for layout in group.LAYOUTS
}

__all__ = ["LAYOUTS", "Column", "Layout"]
