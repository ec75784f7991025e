"""Results in words, the same in the window, on the command line and on the page to send."""

from collections import Counter

from realtime_masp.notes.verdict import verdict_on
from realtime_masp.practice.outcomes import Outcome
from realtime_masp.practice.results import Results

NOTICEABLE_DRIFT_CENTS = 10
NOTICEABLE_S = 0.1  # early or late. A consonant alone moves an onset by half of this


def minutes(seconds: float) -> str:
    whole, tenths = divmod(round(10 * max(seconds, 0)), 600)
    return f"{whole}:{tenths / 10:04.1f}"


def cents_text(cents: float) -> str:
    return f"{round(cents):+d}" if round(cents) else "0"


def vibrato_text(outcome: Outcome) -> str:
    vibrato = outcome.vibrato
    return f"{vibrato.rate_hz:.1f} Hz ±{vibrato.extent_cents:.0f}" if vibrato else ""


def is_off_time(outcome: Outcome) -> bool:
    return abs(round(outcome.late_s or 0, 2)) >= NOTICEABLE_S and not outcome.is_in_doubt


def timing_text(outcome: Outcome) -> str:
    """Such as "0.12 s late, cut short"; nothing for a note in time."""
    late_s = outcome.late_s or 0
    faults = [f"{abs(late_s):.2f} s {'late' if late_s > 0 else 'early'}"] * is_off_time(outcome)
    return ", ".join(faults + ["cut short"] * outcome.is_cut_short)


def unsung_text(outcome: Outcome, results: Results) -> str:
    if not outcome.is_reached:
        return "not reached"
    return "not heard" if results.is_masked else "unclear" if outcome.is_in_doubt else "not sung"


def verdict_text(outcome: Outcome, results: Results) -> str:
    """With a question mark if another target may have been meant."""
    if outcome.cents is None:
        return unsung_text(outcome, results)
    return verdict_on(outcome.cents, results.band_cents) + "?" * outcome.is_in_doubt


def fault_text(outcome: Outcome, band_cents: float) -> str:
    """Such as 'E4 "love" in bar 2, at 0:03.2: 41 cents flat'."""
    target, faults = outcome.target, ["not sung"] if outcome.cents is None else []
    if outcome.cents is not None and (word := verdict_on(outcome.cents, band_cents)) != "in tune":
        faults.append(f"{abs(outcome.cents):.0f} cents {word}")
    if outcome.measured and not outcome.measured.is_steady:
        faults.append("unsteady")
    lyric, bar = f' "{target.syllable}"' * bool(target.lyric), f" in bar {target.bar}," * bool(target.bar)
    return f"{target.name}{lyric}{bar} at {minutes(outcome.start)}: {', '.join(faults)}"


def cells(outcome: Outcome, results: Results) -> dict[str, str]:
    """A row of the table of notes, by column."""
    return {
        "Time": minutes(outcome.start) if outcome.is_reached else "",
        "Bar": outcome.target.bar,
        "Note": outcome.target.name,
        "Words": outcome.target.syllable,
        "Cents": "" if outcome.cents is None else cents_text(outcome.cents),
        "Pitch": verdict_text(outcome, results),
        "Rhythm": timing_text(outcome),
        "Spread": "" if outcome.spread_cents is None else f"{outcome.spread_cents:.0f}",
        "Vibrato": vibrato_text(outcome),
    }


def headline(results: Results) -> str:
    if results.share_in_tune is None:
        return "None of the notes was sung" if results.voice.notes and not results.is_masked else "No notes were heard"
    return f"{100 * results.share_in_tune:.0f} % of the time in tune"


def facts(results: Results) -> list[str]:
    found, sung = [], results.sung
    if sung:
        target = "" if results.has_reference else " of the nearest note"
        found.append(f"{results.notes_in_tune} of {len(sung)} notes within {results.band_cents:g} cents{target}")
        counts = Counter(unsung_text(each, results) for each in results.outcomes if each.cents is None)
        counts.update(sorted("late" if (each.late_s or 0) > 0 else "early" for each in sung if is_off_time(each)))
        counts.update("cut short" for each in sung if each.is_cut_short)
        found += [", ".join(f"{count} {word}" for word, count in counts.items())] * bool(counts)
    if results.range and results.median_hz:
        low, high = results.range
        found.append(f"Range {low.name} to {high.name} ({low.frequency:.0f} to {high.frequency:.0f} Hz)")
        found.append(f"Median {results.median_hz:.0f} Hz")
    if (drift := results.drift_cents) is not None:
        way = "up" if drift > 0 else "down"
        found.append(f"Drifted {abs(drift):.0f} cents {way}" if abs(drift) >= NOTICEABLE_DRIFT_CENTS else "No drift")
    return found
