"""Results in words, the same in the window and on the command line."""

from realtime_masp.practice.records import Record
from realtime_masp.practice.results import UNSTEADY_CENTS, Outcome, Results

NOTICEABLE_DRIFT_CENTS = 10


def verdict(cents: float, band_cents: float) -> str:
    """Goes by the whole cents that are shown beside it."""
    return "in tune" if round(abs(cents)) <= band_cents else "sharp" if cents > 0 else "flat"


def minutes(seconds: float) -> str:
    whole, tenths = divmod(round(10 * max(seconds, 0)), 600)
    return f"{whole}:{tenths / 10:04.1f}"


def vibrato_text(outcome: Outcome) -> str:
    vibrato = outcome.vibrato
    return f"{vibrato.rate_hz:.1f} Hz ±{vibrato.extent_cents:.0f}" if vibrato else ""


def fault_text(outcome: Outcome, band_cents: float) -> str:
    """Such as 'E4 "love" at 0:03.2: 41 cents flat'."""
    faults = ["not sung"] if outcome.cents is None else []
    if outcome.cents is not None and (word := verdict(outcome.cents, band_cents)) != "in tune":
        faults.append(f"{abs(outcome.cents):.0f} cents {word}")
    if (outcome.spread_cents or 0) > UNSTEADY_CENTS:
        faults.append("unsteady")
    lyric = f' "{outcome.target.lyric}"' if outcome.target.lyric else ""
    return f"{outcome.target.name}{lyric} at {minutes(outcome.start)}: {', '.join(faults)}"


def headline(results: Results) -> str:
    if results.share_in_tune is None:
        return "None of the notes was sung" if results.voice.notes else "No notes were heard"
    return f"{100 * results.share_in_tune:.0f} % of the time in tune"


def facts(results: Results) -> list[str]:
    found, sung = [], len(results.sung)
    if sung:
        target = "" if results.has_reference else " of the nearest note"
        missed = len(results.missed)
        found.append(f"{results.notes_in_tune} of {sung} notes within {results.band_cents:g} cents{target}")
        found += [f"{missed} not sung"] if missed else []
    if results.range and results.median_hz:
        low, high = results.range
        found.append(f"Range {low.name} to {high.name} ({low.frequency:.0f} to {high.frequency:.0f} Hz)")
        found.append(f"Median {results.median_hz:.0f} Hz")
    if (drift := results.drift_cents) is not None:
        way = "up" if drift > 0 else "down"
        found.append(f"Drifted {abs(drift):.0f} cents {way}" if abs(drift) >= NOTICEABLE_DRIFT_CENTS else "No drift")
    return found


def take_row(record: Record, band_cents: float) -> tuple[str, str, str, str]:
    """When an earlier take was made, its share in tune, how many of its notes were sung, and how it was set."""
    score, options = record.score, record.options
    how = [
        f"key {options.key:+d}" * bool(options.key),
        f"{100 * options.speed:.0f} % speed" * (options.speed != 1),
        "" if options.phrase is None else f"phrase {options.phrase + 1}",
        {"along": "", "repeat": "repeated", "alone": "no guide"}[options.mode],
        "drone" * options.drone,
        f"within {score.band_cents:g} cents" if score and score.band_cents != band_cents else "",
    ]
    return (
        record.made.strftime("%d %b %H:%M").lstrip("0"),
        "" if score is None or score.share_in_tune is None else f"{100 * score.share_in_tune:.0f} %",
        f"{score.sung} of {len(record.aims)}" if score else "",
        ", ".join(filter(None, how)),
    )
