"""`realtime-masp report`: what was sung in a take, and how near it came to a melody."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from realtime_masp.audio.files import open_audio
from realtime_masp.cli import options
from realtime_masp.cli.messages import say
from realtime_masp.cli.outputs import check_output
from realtime_masp.cli.quiet import libraries_kept_quiet
from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.practice import wording
from realtime_masp.practice.opening import open_reference
from realtime_masp.practice.outcomes import Outcome
from realtime_masp.practice.review import Review, review_take
from realtime_masp.practice.takes import take_row
from realtime_masp.storage.text import printable, saving

EARLIER_TAKES = 5

Melody = Annotated[
    Path | None,
    typer.Option("--reference", metavar="FILE", help="The melody: MusicXML, MIDI, UltraStar, or a recording."),
]
Part = Annotated[
    str | None, typer.Option(metavar="N|NAME", help="Its part or channel, from 1 or by name. By default, the sung one.")
]


def check_part(reference: Path | None, part: str | None) -> None:
    if part is not None and reference is None:
        raise UserError("--part chooses a part of a score or a recording. Give that file with --reference.")


def report(
    context: typer.Context,
    take: Annotated[Path, typer.Argument(metavar="TAKE", hidden=True)],
    reference: Melody = None,
    part: Part = None,
    verse: Annotated[int, typer.Option(metavar="N", help="The verse whose words are shown.", show_default=False)] = 1,
    as_json: Annotated[bool, typer.Option("--json", metavar="", help="Print one JSON object.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw the take over its targets.")] = None,
    page: Annotated[Path | None, typer.Option(metavar="HTML", help="Write a page to send, with every note.")] = None,
    channel: options.Channel = None,
    config: options.ConfigFile = None,
    a4: options.A4 = None,
    temperament: options.Temperament = None,
    tonic: options.Tonic = None,
    names: options.Names = None,
) -> None:
    """Measure the notes of a take, or of any recording of one voice, against a melody.

    Settings that were changed in the window are not used.
    """
    check_part(reference, part)
    if plot:
        check_output(plot, "--plot", ".png")
    if page:
        check_output(page, "--page", ".html", ".htm")
    store = options.settings_from(context, config, saved=False)
    with libraries_kept_quiet():
        with open_audio(take):  # before the wait for a long reference
            pass
        melody = open_reference(reference, store.config, part, verse=verse) if reference else None
        review = review_take(take, store.config, melody, channel=channel)
    for notice in (*store.notices, *dict.fromkeys(review.warnings)):
        say(notice)
    if melody and part is None and len(melody.parts) > 1:
        say(f"The melody is part {melody.part}, {melody.parts[melody.part - 1]}. --part chooses another.")
    if plot:
        from realtime_masp.practice.picture import save_picture  # Matplotlib takes half a second to load

        with saving(plot) as draft:
            save_picture(draft, review, Scale.from_config(store.config))
    if page:
        from realtime_masp.practice.page import save_page

        save_page(page, review, Scale.from_config(store.config))
    print(json.dumps(_as_object(review)) if as_json else "\n".join(map(printable, _as_lines(review))))


def _as_lines(review: Review) -> list[str]:
    results, band_cents = review.results, review.results.band_cents
    lines = [
        f"{review.path.name}{review.against}: {wording.headline(results)}",
        *(f"  {it}" for it in wording.facts(results)),
    ]
    if places := results.places:
        lines += ["", "Worth another try"]
        lines += [f"  {wording.fault_text(results.outcomes[at], band_cents)}" for at in places]
    if earlier := [record for path, record in review.takes if path.resolve() != review.path.resolve()]:
        lines += ["", "Other takes: share in tune, and notes sung"]
        rows = [take_row(record, band_cents) for record in earlier[:EARLIER_TAKES]]
        lines += [f"  {when:>12}  {share:>5}  {sung:>10}  {how}".rstrip() for when, share, sung, how in rows]
    if results.outcomes:
        heading = f"{'time':>7}  {'note':6} {'cents':>5}  {'':8} {'spread':>6}  vibrato"
        lines += ["", heading + "       rhythm" * results.has_reference]
    for each in results.outcomes:
        row = wording.cells(each, results)
        verdict = f"{row['Pitch']:8} {row['Spread']:>6}".rstrip()
        line = f"{wording.minutes(each.start):>7}  {row['Note']:6} {row['Cents']:>5}  {verdict:15}"
        lines.append(f"{line}  {row['Vibrato']:12}  {row['Rhythm']:23} {row['Words']}".rstrip())
    return lines


def _as_object(review: Review) -> dict[str, Any]:
    results = review.results
    lowest_hz, highest_hz = [note.frequency for note in results.range] if results.range else (None, None)
    whole: dict[str, Any] = {
        "duration_s": results.voice.duration_s,
        "lowest_hz": _rounded(lowest_hz),
        "highest_hz": _rounded(highest_hz),
        "median_hz": _rounded(results.median_hz),
        "in_tune_cents": results.band_cents,
        "share_in_tune": _rounded(results.share_in_tune, 3),
        "drift_cents": _rounded(results.drift_cents),
        "places": results.places,
        "notes": [
            _measures(outcome) | {"frequency": _rounded(note.frequency)}
            for note, outcome in zip(results.voice.notes, results.by_nearest, strict=True)
        ],
    }
    if results.has_reference:
        targets = [_measures(outcome) | _as_target(outcome) for outcome in results.outcomes]
        whole |= {"reference": review.reference_name, "targets": targets}
    return whole


def _as_target(outcome: Outcome) -> dict[str, Any]:
    return {
        "lyric": outcome.target.lyric,
        "bar": outcome.target.bar or None,
        "late_s": _rounded(outcome.late_s),
        "cut_short": outcome.is_cut_short,
        "reached": outcome.is_reached,
        "in_doubt": outcome.is_in_doubt,
    }


def _measures(outcome: Outcome) -> dict[str, Any]:
    vibrato = outcome.vibrato
    return {
        "start": _rounded(outcome.start),
        "end": _rounded(outcome.end),
        "midi": outcome.target.midi,
        "name": outcome.target.name,
        "cents": _rounded(outcome.cents, 1),
        "spread_cents": _rounded(outcome.spread_cents, 1),
        "vibrato_hz": _rounded(vibrato.rate_hz if vibrato else None),
        "vibrato_cents": _rounded(vibrato.extent_cents if vibrato else None, 1),
    }


def _rounded(value: float | None, digits: int = 2) -> float | None:
    return None if value is None else round(value, digits) + 0.0  # which is never -0.0
