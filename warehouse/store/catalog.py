"""The models: one SQL file each, for a view, a table macro or a derived table.

A file opens with a comment that says what one row is. It ends in labelled lines:

- `Key` names the columns that tell rows apart.
- `Arguments` makes it a table macro.
- `Internal` says that it may change in any release, and puts it in teiten's own schema.
- `Materialized` has the builder store its rows. A `table` is rebuilt whole. An `incremental` model is rebuilt by
  disease and week. Its SQL may read those in the variables `diseases` (NULL for all), `from_date` and `to_date`.
- `Carries` lets an incremental model read these columns of its own rows before `from_date`, as `earlier_weeks`.
"""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

from warehouse.store import resources

# A model reads its own layer and those before it.
LAYERS = ("inputs", "dimensions", "network", "reports", "strata", "areas", "studies", "results", "checks", "bi")
# A name that a query reads from.
READ = re.compile(r"(?<!distinct )\b(from|join) (\w+)\b(?!\.)")
_LABELLED = re.compile(r"(Key|Arguments|Internal|Materialized|Carries): (.*)")


@dataclass(frozen=True)
class Model:
    name: str
    layer: str
    text: str
    description: str
    key: str
    arguments: str | None
    internal: bool
    materialized: str | None
    carries: str | None

    @cached_property
    def reads(self) -> set[str]:
        """The names that it reads from: models, tables, and its own CTEs."""
        return {name for _, name in READ.findall(re.sub(r"--.*", "", self.text))}


def _read(file: Path) -> Model:
    text = file.read_text(encoding="utf-8")
    comment = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), text.splitlines())]
    labels = {match[1]: match[2] for line in comment if (match := _LABELLED.fullmatch(line))}
    return Model(
        name=file.stem,
        layer=file.parent.name,
        text=text,
        description=" ".join(line for line in comment if not _LABELLED.fullmatch(line)),
        key=labels["Key"],
        arguments=labels.get("Arguments"),
        internal="Internal" in labels,
        materialized=labels.get("Materialized"),
        carries=labels.get("Carries"),
    )


@cache
def definitions() -> dict[str, Model]:
    """Each model after those that it reads."""
    models = {file.stem: _read(file) for file in sorted(resources.STORE.glob("views/*/*.sql"))}
    reads = {name: sorted(models.keys() & model.reads) for name, model in models.items()}
    return {name: models[name] for name in TopologicalSorter(reads).static_order()}


def upstream(*names: str) -> list[str]:
    """These models and all that they read, each after those that it depends on."""
    models, found = definitions(), set(names)
    for name in reversed(models):
        if name in found:
            found |= models[name].reads
    return [name for name in models if name in found]


@cache
def stored_inputs(name: str) -> frozenset[str]:
    """The names that a model reads, seen through views and macros down to where rows are stored."""
    models, found = definitions(), set[str]()
    for read in models[name].reads:
        found |= stored_inputs(read) if read in models and not models[read].materialized else {read}
    return frozenset(found)
