"""Notes as lines of text: Audacity's labels, or a table."""

from collections.abc import Iterable, Iterator

from realtime_masp.export.csv import cell
from realtime_masp.notes.finder import Note


def labels(notes: Iterable[Note]) -> Iterator[str]:
    return (f"{note.start:.6f}\t{note.end:.6f}\t{note.name}" for note in notes)


def table(notes: Iterable[Note]) -> Iterator[str]:
    """A CSV whose columns are the fields of a `Note`."""
    yield "start,end,frequency,midi,cents,name,level_db,spread_cents,voice"
    for note in notes:
        yield (
            f"{note.start:.2f},{note.end:.2f},{note.frequency:.4f},{note.midi},{note.cents:z.2f},{cell(note.name)},"
            f"{note.level_db:z.1f},{note.spread_cents:.1f},{note.voice}"
        )
