"""Works out what each column of a header means, under a recipe and the user's flags."""

from collections import defaultdict
from dataclasses import dataclass, field

from warehouse.dimensions.text import fold, nearest
from warehouse.ingest.detect.recipes.patterns import Pattern, names_in, plain
from warehouse.ingest.detect.recipes.recipe import FIGURE, MEASURE, Meaning, Recipe, figures_of
from warehouse.ingest.detect.recipes.recognise import Header
from warehouse.ingest.options import Options
from warehouse.ingest.problems import quoted


@dataclass(frozen=True)
class Figures:
    """A column of figures, and the labels that its heading gives them."""

    index: int
    heading: str
    labels: dict[str, str]
    add: bool
    fallback: bool


@dataclass(eq=False)
class Headings:
    header: Header
    # By label, the columns that give it.
    labels: dict[str, list[int]] = field(default_factory=dict)
    figures: list[Figures] = field(default_factory=list)
    # By column, the values of the rows to keep.
    where: list[tuple[int, tuple[Pattern, ...]]] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)
    # From our column to their plain value to ours, as --map gives them.
    translations: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    # By label, the values that --where keeps.
    kept: dict[str, tuple[Pattern, ...]] = field(default_factory=dict)

    @property
    def width(self) -> int:
        """The cells that a row must have."""
        used = [*(each.index for each in self.figures), *(index for index, _ in self.where)]
        return 1 + max([*used, *(index for indexes in self.labels.values() for index in indexes)], default=0)

    def index_of(self, name: str) -> int | None:
        return next((index for index, theirs in enumerate(self.header) if plain(theirs) == plain(name)), None)


def understand(recipe: Recipe, header: Header, unnamed: int | None, options: Options, weeks: str) -> Headings:
    """`unnamed` is the first column with values and no name. Raises ValueError if a flag does not fit the header."""
    headings, figures = Headings(header), [FIGURE, *figures_of(recipe.layout)]
    mapped = _mapped(recipe, headings, options)
    # Whole names come before patterns.
    meanings = sorted(recipe.columns, key=lambda meaning: bool(meaning.pattern.gaps))
    ranked, dismissed = [], set()
    for index, name in enumerate(header):
        meaning = (
            next((each for each in meanings if each.pattern.fits(name)), None) if name or index == unnamed else None
        )
        if index in mapped and (meaning is None or meaning.target != mapped[index]):
            meaning = Meaning(Pattern("*"), mapped[index])
        if meaning is None:
            headings.unknown.append(index)
        elif not meaning.target or meaning.weeks not in (None, weeks) or options.mapping.get(meaning.target) == "":
            dismissed.add(index)
        elif meaning.target in figures:
            labels = {MEASURE: meaning.target} if meaning.target != FIGURE else {}
            labels |= dict(meaning.labels) | (meaning.pattern.match(name) or {})
            headings.figures.append(Figures(index, name, labels, meaning.add, meaning.fallback))
        else:
            ranked.append((recipe.columns.index(meaning) if meaning in recipe.columns else -1, index, meaning))
    for _, index, meaning in sorted(ranked, key=lambda each: (each[2].fallback, *each[:2])):
        if not (meaning.fallback and meaning.target in (*headings.labels, *options.constants)):
            headings.labels.setdefault(meaning.target, []).append(index)
    givers = {label: each.index for each in headings.figures for label in each.labels}
    givers |= {label: indexes[0] for label, indexes in headings.labels.items()}
    for label in givers.keys() & options.constants.keys():
        theirs = header[givers[label]]
        raise ValueError(
            f'--set gives {label}, but so does the column {quoted(theirs)}. Drop it, or --map "{theirs}=".'
        )
    _translations(recipe, headings, options)
    _filters(recipe, headings, options, dismissed)
    return headings


def _mapped(recipe: Recipe, headings: Headings, options: Options) -> dict[int, str]:
    mapped, layout = {}, recipe.layout
    for theirs, ours in options.mapping.items():
        if (index := headings.index_of(theirs)) is None:
            continue
        if ours and fold(ours) not in layout.names:
            names = [column.name for column in layout.columns]
            raise ValueError(f"--map leads to {quoted(ours)}, which {layout.name} does not have.{nearest(ours, names)}")
        mapped[index] = ours and layout.names[fold(ours)][0]
    return mapped


def _translations(recipe: Recipe, headings: Headings, options: Options) -> None:
    ours = {column.name for column in recipe.layout.columns} | {MEASURE}
    for theirs, target in options.mapping.items():
        if headings.index_of(theirs) is not None or (theirs in ours and not target):
            continue
        name, colon, value = theirs.partition(":")
        index = headings.index_of(name)
        named = [label for label, indexes in headings.labels.items() if index in indexes]
        named += [each.labels.get(MEASURE, "") for each in headings.figures if each.index == index]
        if not colon or (column := named[0] if named else name.strip()) not in ours:
            raise ValueError(
                f"--map names {quoted(name)}, which is not a column here.{nearest(name, filter(None, headings.header))}"
                ' To translate a value, write --map "COLUMN:THEIRS=OURS".'
            )
        headings.translations[column][plain(value)] = target


def _filters(recipe: Recipe, headings: Headings, options: Options, dismissed: set[int]) -> None:
    header = headings.header
    for pattern, values in recipe.where.items():
        found = [at for at, name in enumerate(header) if pattern.fits(name) and not (pattern.gaps and at in dismissed)]
        if not found and not pattern.gaps:
            raise ValueError(
                f"[where] of the recipe {recipe.name} names {quoted(pattern.text)}, which is no column here."
            )
        headings.where += [(index, values) for index in found]
    for name, texts in options.where.items():
        values = tuple(map(Pattern, texts))
        if (index := headings.index_of(name)) is not None:
            headings.where.append((index, values))
        elif name in labels_of(recipe):
            headings.kept[name] = values
        else:
            raise ValueError(f"--where names {quoted(name)}, which is not a column here.{nearest(name, header)}")
    filtered = {index for index, _ in headings.where}
    headings.unknown = [index for index in headings.unknown if index not in filtered]


def labels_of(recipe: Recipe) -> set[str]:
    """The labels and figures that may differ from one figure to the next."""
    named = {name for each in recipe.columns for name in (each.target, *each.labels, *names_in(each.pattern.text))}
    named |= {name for patterns in recipe.context.values() for each in patterns for name in names_in(each.text)}
    return named | {name for rule in recipe.rules for name in rule.labels}
