"""Recent counts as they will be once late reports are in."""

from warehouse.analyses.analysis import Analysis

ANALYSIS = Analysis(__name__, tables={"nowcasts": "disease, ''"}, published=("nowcasts",))
