"""Reads the sex and age group from the column names of a wide table."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import lru_cache

from analytics.ages import ALL, UNKNOWN
from warehouse.dimensions.text import fold, tidy
from warehouse.ingest.values.ages import AgeGroupParser
from warehouse.ingest.values.words import SEX

# A dimension that a name does not mention is None.
Cell = tuple[str | None, str | None]

_NOISE = re.compile(r"cases|population|総?人口|報告数|患者数|千人|(in )?thousands|[()\[\]【】]")
_SEX_WORDS = r"females?|males?|women|men|girls?|boys?|both|男女計|[男女][性子]?|unknown|total|all|不明|総数|合計|計"
_SEX_FIRST = re.compile(rf"({_SEX_WORDS}|[mf](?![a-z]))[\s_:/.・-]*(.*)")
_SEX_LAST = re.compile(rf"(.+?)[\s_:/.・-]*({_SEX_WORDS}|(?<=[_:/])m|(?<![a-z])f)")


@lru_cache(maxsize=1 << 14)
def _split(name: str) -> tuple[str | None, str]:
    written = _NOISE.sub(" ", tidy(name).casefold()).strip(" _:")
    if written == "all ages":
        return None, written
    if re.fullmatch(r"ageunknown|unknownage|年齢不[明詳]", fold(written)):
        return None, UNKNOWN
    if len(fold(written)) > 1 and (sex := SEX.find(written)):
        return sex, ""
    if match := _SEX_FIRST.fullmatch(written):
        sex, rest = SEX.find(match[1]), match[2]
        other = SEX.find(rest) if rest else None
        return (other, match[1]) if sex in (ALL, UNKNOWN) and other in ("male", "female") else (sex, rest)
    if match := _SEX_LAST.fullmatch(written):
        return SEX.find(match[2]), match[1]
    return None, written


def _splits(names: Sequence[str]) -> tuple[list[tuple[str | None, str]], AgeGroupParser]:
    if any(re.search(r"[\d+\s]f$", tidy(name).casefold()) for name in names):  # Beside "0-4 F", M is not months.
        names = [re.sub(r"(?<![a-z])\s*m$", " male", tidy(name).casefold()) for name in names]
    split = [_split(name) for name in names]
    return split, AgeGroupParser(age for _, age in split)


def cells(names: Sequence[str]) -> dict[int, Cell]:
    """The sex and age group of each name that has them, by position."""
    split, age_groups = _splits(names)
    found: dict[int, Cell] = {}
    for index, (sex, age) in enumerate(split):
        with suppress(ValueError):
            if sex or age:
                found[index] = (sex, age_groups.group(age) if age else None)
    return found


def ambiguities(names: Sequence[str]) -> dict[int, str]:
    """By position, the two readings of each name that has two."""
    split, age_groups = _splits(names)
    return {
        index: ambiguity
        for index, (_, age) in enumerate(split)
        if (ambiguity := age_groups.ambiguity(age, all_listed=True))
    }


def is_subgroup(cell: Cell) -> bool:
    return any(value not in (None, ALL, UNKNOWN) for value in cell)


def looks_like_a_subgroup(name: str) -> bool:
    return _split(name)[0] in ("male", "female") or bool(re.search(r"\d", name))


def _is_bracketed(text: str) -> bool:
    return tidy(text).startswith(("(", "["))


def _heads_ages(name: str) -> bool:
    return bool(re.match(r"age|年齢|cases|population|人口|報告数|患者数", tidy(name).casefold()))


def join_rows(
    upper: Sequence[str], lower: Sequence[str], named_above: Collection[int], named_below: Collection[int]
) -> list[str] | None:
    """The names in a header of two rows, where a merged cell above spans several below; else None.

    `named_above` and `named_below` are the places of known column names. A name with a value over or under it shows
    that one of the rows is data.
    """
    width = max(len(upper), len(lower))
    upper, lower = ([*map(str.strip, row), *[""] * (width - len(row))] for row in (upper, lower))
    above, below = cells(upper), cells(lower)
    if any(
        lower[at]
        and at not in named_below
        and (at not in below or lower[at].isdigit())
        and not _is_bracketed(lower[at])
        and not _heads_ages(upper[at])
        for at in named_above
    ):
        return None
    if any(at in above and upper[at].isdigit() for at in below if below[at][0]) and any(
        upper[at] for at in named_below
    ):
        return None
    names, groups, spanning = [], {}, None
    for index in range(width):
        spanning = index if upper[index] else spanning
        if spanning in above and index in below and spanning is not None:
            groups[index] = upper[spanning]
        names.append(lower[index] or upper[index])
    if len({upper[index] for index, cell in above.items() if is_subgroup(cell)} & set(groups.values())) < 2:
        # One heading, such as 年齢区分, over the groups; the other columns' names are in the upper row alone.
        has_keys = sum(bool(one and not other) for one, other in zip(upper, lower, strict=True)) >= 2
        has_subgroups = sum(is_subgroup(cell) and not lower[index].isdigit() for index, cell in below.items()) >= 2
        if not (has_keys and has_subgroups):
            return None
        groups = {index: name for index, name in groups.items() if is_subgroup(above[upper.index(name)])}
        return [f"{groups[index]}:{name}" if index in groups else name for index, name in enumerate(names)]
    if len(set(groups.values())) == len(groups) and all(lower[index].isdigit() for index in groups):
        return None  # One number under each heading is a row of counts.
    last = max(groups)
    # A total after the last group is the grand total, unless the other groups end in one too.
    ends = [index for index in groups if groups[index] != groups[last] and names[index] == names[last]]
    if not upper[last] and not is_subgroup(below[last]) and len(ends) < len(set(groups.values())) - 1:
        del groups[last]
    return [f"{groups[index]}:{name}" if index in groups else name for index, name in enumerate(names)]
