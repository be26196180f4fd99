"""What every format of shapes comes to: features, with coordinates nested as in GeoJSON."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.yaml_tree import Node


class Feature(NamedTuple):
    whole: Value
    shapes: list[tuple[str, Value]]
    """The type and the coordinates of its geometry, or of each one in a collection."""
    properties: Mapping[str, Value]
    """Those that hold a text or a number."""

    @classmethod
    def of(
        cls, place: Value, shapes: Iterable[tuple[str, Any]], properties: Mapping[str, Any]
    ) -> "Feature":
        """Make one of plain lists, numbers and texts."""

        def node(content: Any) -> Node:
            is_list = isinstance(content, list | tuple)
            return Node([*map(node, content)] if is_list else str(content), place.node.line, True)

        return cls(
            place,
            [(kind, place._replace(node=node(c), name="coordinates")) for kind, c in shapes if c],
            {
                name: place._replace(node=node(content), name=name)
                for name, content in properties.items()
                if content not in (None, "")
            },
        )


class Layer(NamedTuple):
    file: str
    features: list[Feature]
    crs: str | None = None
    """None for degrees on WGS 84, or where the file does not say."""
    says_crs: bool = True

    def only(self, kind: str, remedy: str) -> list[Feature]:
        """Return the features with their shapes of this kind alone, and note what is left out."""
        kept = [
            feature._replace(shapes=shapes)
            for feature in self.features
            if (shapes := [shape for shape in feature.shapes if shape[0].endswith(kind)])
        ]
        others = [k for f in self.features for k, _ in f.shapes if not k.endswith(kind)]
        if not kept:
            first = next((feature for feature in self.features if feature.shapes), self.features[0])
            fault = f"is a {others[0]}{remedy}" if others else "has no geometry; give it one"
            raise first.whole.error(fault)
        others += ["without a geometry" for feature in self.features if not feature.shapes]
        note_left_out(self.file, others, f"only a {kind} counts here")
        return kept


def note_left_out(file: str, kinds: Sequence[str], why: str) -> None:
    if kinds:
        counts = Counter(kinds).most_common()
        listed = ", ".join(f"{kind} ({count:,})" for kind, count in counts[:8])
        note(file, f"left out {listed}{' and others' * (len(counts) > 8)}; {why}")


def axes(position: Value) -> list[Value]:
    """Return a position's two numbers, without any height."""
    items = position.items()[:2]
    if len(items) < 2:
        raise position.refuse("give [longitude, latitude]")
    return [item.respelt(repr(item.number())) for item in items]
