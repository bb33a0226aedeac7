"""Parses the names of pathogens and influenza subtypes in laboratory reports."""

import re

from warehouse.dimensions.text import TOTALS, fold

TYPE_A = {
    "h1n1pdm09": "ah1n1pdm09 h1n1pdm ah1n1pdm h1pdm09 ah1pdm09 ah1pdm a2009h1n1 ah1n12009",
    "h1n1": "ah1n1 seasonalh1n1",
    "h3n2": "h3 ah3 ah3n2",
    "a_other": "",
    "a_untyped": "aunknown aunsubtyped anotsubtyped",
}
TYPE_B = {"b_victoria": "bvic victoria", "b_yamagata": "byam yamagata", "b_untyped": "bunknown"}
INFLUENZA = TYPE_A | TYPE_B | {"influenza_untyped": "untyped", "influenza": "flu インフルエンザ"}
INFLUENZA |= {"influenza_a": "a a型 flua", "influenza_b": "b b型 flub"}
_OTHERS = {"rsv": "rsウイルス respiratorysyncytialvirus", "sars_cov_2": "covid19"}
_SPELLINGS = {
    fold(spelling): subtype
    for subtype, others in (INFLUENZA | _OTHERS).items()
    for spelling in (subtype, *others.split())
}
_LIKE_INFLUENZA = re.compile(r"^(influenza|flu|[ab]_|a?_?h\d)|h\d+n\d|型")


def subtype_of(text: str) -> str | None:
    """Any other name is a pathogen of its own, unless it may be a total or a kind of influenza."""
    if fold(text) in _SPELLINGS:
        return _SPELLINGS[fold(text)]
    code = re.sub(r"\W+", "_", text.casefold()).strip("_")
    return None if not code or fold(text) in TOTALS or _LIKE_INFLUENZA.search(code) else code


def pathogen_of(text: str) -> str | None:
    return "influenza" if subtype_of(text) in INFLUENZA else subtype_of(text)
