"""One take's results as a page to send: a single HTML file that runs nothing and loads nothing.

It names no folder, and no other take.
"""

import base64
import html
import io
import math
from collections.abc import Iterable
from pathlib import Path

from realtime_masp.export.drawing import PAPER, drawing
from realtime_masp.music.scale import Scale
from realtime_masp.practice import wording
from realtime_masp.practice.picture import MARKS, Picture
from realtime_masp.practice.results import Results
from realtime_masp.practice.review import Review
from realtime_masp.storage.text import printable, write_atomically

ROW_S, MOST_ROWS = 15, 20  # the plot is broken into rows, as a score is
ROW_INCHES, ROW_ZOOM = (11, 3.6), 1.5
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: {PAPER.ink}; background: white; max-width: 62em; margin: auto;
       padding: 1em; overflow-wrap: anywhere }}
h1, h2 {{ margin-bottom: 0.2em }}
h1 + p, h2 + p {{ margin-top: 0 }}
img {{ width: 100% }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; overflow-wrap: normal }}
th, td {{ text-align: left; padding: 0.15em 0.6em; border-bottom: 1px solid {PAPER.faint} }}
img, tr {{ break-inside: avoid }}
.number {{ text-align: right }}
""" + "".join(f".{word.replace(' ', '-')} {{ color: {ink} }}\n" for word, ink in PAPER.verdicts.items())
_NUMBERS = ("Time", "Cents", "Spread")


def save_page(path: Path, review: Review, scale: Scale) -> None:
    """Raises UserError."""
    results, title = review.results, review.reference_name or review.path.stem
    made = review.record.made.strftime("%d %B %Y, %H:%M").lstrip("0") if review.record else ""
    places = [_element("li", wording.fault_text(results.outcomes[at], results.band_cents)) for at in results.places]
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        _element("title", title),
        f"<style>{_STYLE}</style>",
        _element("h1", title),
        _element("p", " · ".join(filter(None, (review.singer, made, review.path.name)))),
        _element("h2", wording.headline(results)),
        _element("p", " ".join(f"{fact}." for fact in wording.facts(results))),
        *(["<h2>Worth another try</h2>\n<ol>", *places, "</ol>"] if places else []),
        *_plot(results, scale),
        *_table(results),
        "</html>\n",
    ]
    write_atomically(path, "\n".join(lines))


def _element(tag: str, text: str, kind: str = "") -> str:
    """All of the user's text goes through here."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{html.escape(printable(text))}</{tag}>"


def _plot(results: Results, scale: Scale) -> Iterable[str]:
    key = ", ".join(_element("b", word, word.replace(" ", "-")) for word in PAPER.verdicts)
    yield "<h2>Pitch over time</h2>"
    yield (
        f"<p>The line is the voice: {key}. A grey bar is a target, {results.band_cents:g} cents either way; "
        f"100 cents are a semitone. {MARKS * results.has_reference}</p>"
    )
    picture = Picture(results, scale, PAPER)
    from_s, to_s = picture.span_s
    rows = min(math.ceil((to_s - from_s) / ROW_S), MOST_ROWS)
    row_s = (to_s - from_s) / rows
    for row in range(rows):
        start_s, end_s = from_s + row * row_s, from_s + (row + 1) * row_s
        with drawing(data := io.BytesIO(), ROW_INCHES, PAPER, zoom=ROW_ZOOM) as figure:
            picture.draw(figure.subplots(), start_s, end_s)
        source = f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"
        yield f'<img alt="Pitch from {wording.minutes(start_s)} to {wording.minutes(end_s)}" src="{source}">'


def _table(results: Results) -> Iterable[str]:
    """Without the columns that are empty."""
    rows = [wording.cells(outcome, results) for outcome in results.outcomes]
    columns = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    yield "<h2>Every note</h2>"
    if any(each.is_in_doubt for each in results.sung):
        yield "<p>A question mark means that another note may have been meant.</p>"
    yield "<table>"
    yield f"<thead><tr>{''.join(_element('th', name, 'number' * (name in _NUMBERS)) for name in columns)}</tr></thead>"
    for row in rows:
        kinds = dict.fromkeys(_NUMBERS, "number") | {"Pitch": row["Pitch"].replace(" ", "-").rstrip("?")}
        yield f"<tr>{''.join(_element('td', row[name], kinds.get(name, '')) for name in columns)}</tr>"
    yield "</table>"
