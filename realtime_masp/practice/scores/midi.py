"""A MIDI or karaoke file as a score. A part is one channel of one track; its lower voices come after the last."""

import bisect
import itertools
from collections.abc import Callable, Iterable
from typing import TypeVar

from realtime_masp.music.keys import Key
from realtime_masp.practice.reference import Bar, ReferenceNote
from realtime_masp.practice.scores import midi_lyrics
from realtime_masp.practice.scores.code_pages import guess_encoding, is_utf_8
from realtime_masp.practice.scores.lyrics import Syllable, plain
from realtime_masp.practice.scores.midi_events import KEY, METRE, NAME, TEMPO, TEXT, Press, Track, read_events
from realtime_masp.practice.scores.score import MAX_BARS, Part, Score, ScoreError, TempoMap
from realtime_masp.practice.scores.voices import TOGETHER_S, lower_parts, top_part, voice_name

MAX_BYTES = 1_000_000  # a symphony takes a third of this
DRUMS = 9  # channel 10
DEFAULT_TEMPO_US = 500_000
PITCHED_KEYS = range(12, 96)  # C0 to B6

Value = TypeVar("Value")


def read_midi(data: bytes) -> Score:
    if len(data) > MAX_BYTES:
        raise ScoreError("is larger than the limit of 1 MB for a MIDI file. Export the melody alone.")
    events = read_events(data)
    if events is None:
        raise ScoreError("is not a MIDI file. Export it again as a standard MIDI file.")
    tracks = [_in_sequence(events.tracks)] if events.is_sequence else events.tracks
    ticks, beats = _tempo_maps(events.division, tracks)
    parts, notes = _parts(tracks, ticks)
    if not parts:
        has_drums = any(press.channel == DRUMS for track in tracks for press in track.presses)
        cause = "is damaged, and has no notes" if events.is_damaged else "has no notes"
        raise ScoreError(f"{'has only drums' if has_drums else cause}. Choose a file with a melody.")
    skipped = "is damaged or cut off; the notes before the damage are used." if events.is_damaged else None
    return Score(parts, notes, beats, _bars(tracks, events.division, ticks), skipped=skipped)


def _in_sequence(tracks: Iterable[Track]) -> Track:
    """As one part, whatever their channels."""
    whole = Track()
    for track in tracks:
        at = whole.length
        whole.presses += [
            Press(at + start, at + end, DRUMS * (channel == DRUMS), key) for start, end, channel, key in track.presses
        ]
        metas = [(0, TEMPO, DEFAULT_TEMPO_US.to_bytes(3)), *track.metas]
        whole.metas += [(at + tick, kind, data) for tick, kind, data in metas]
        whole.length += track.length
    return whole


def _of_kind(tracks: list[Track], kind: int, size: int) -> list[tuple[int, bytes]]:
    found = [(tick, data[:size]) for track in tracks for tick, data in track.of_kind(kind) if len(data) >= size]
    return sorted(found, key=lambda each: each[0])


def _tempo_maps(division: int, tracks: list[Track]) -> tuple[TempoMap, TempoMap]:
    """Of ticks, and of beats."""
    default_s = DEFAULT_TEMPO_US / 1e6
    if division < 0:
        frames = -(division >> 8)
        return TempoMap(1 / (29.97 if frames == 29 else frames) / (division & 0xFF)), TempoMap(default_s)
    tempos = [(tick, int.from_bytes(data) / 1e6) for tick, data in _of_kind(tracks, TEMPO, 3) if any(data)]
    return (
        TempoMap(default_s / division, ((tick, beat_s / division) for tick, beat_s in tempos)),
        TempoMap(default_s, ((tick / division, beat_s) for tick, beat_s in tempos)),
    )


def _parts(tracks: list[Track], ticks: TempoMap) -> tuple[list[Part], list[ReferenceNote]]:
    """And all the notes."""
    names, lyrics = _texts(tracks, ticks)
    fullest, key_at = max(lyrics, key=len, default=[]), _in_force(_keys(tracks), None)
    tunings = sorted((tuning for track in tracks for tuning in track.tunings), key=lambda tuning: tuning[0])
    tuning_at = [_in_force([(tick, by) for tick, on, by in tunings if on == channel], 0) for channel in range(16)]
    parts, lower, everything = [], [], []
    for number, (track, name, syllables) in enumerate(zip(tracks, names, lyrics, strict=True), 1):
        channels = sorted({press.channel for press in track.presses} - {DRUMS})
        for channel in channels:
            presses = [press for press in track.presses if press.channel == channel and press.end > press.start]
            starts = {(press.start, press.key) for press in presses}
            notes = [
                ReferenceNote(ticks.seconds(on), ticks.seconds(off), key + tuning_at[channel](on), key=key_at(on))
                for on, off, _, key in _without_markers(presses)
                if (off, key) not in starts or ticks.seconds(off) - ticks.seconds(on) > TOGETHER_S  # or started twice
            ]
            if notes:
                label = f"Channel {channel + 1}" if channels[1:] else name or f"Track {number}"
                top = top_part(label, notes, syllables if 4 * len(syllables) > len(fullest) else fullest)
                below = lower_parts(top, notes)
                parts.append(top._replace(name=voice_name(label, 1)) if below else top)
                lower += below
                everything += notes
    return parts + lower, everything


def _in_force(changes: list[tuple[int, Value]], at_first: Value) -> Callable[[int], Value]:
    ticks, values = [tick for tick, _ in changes], [at_first, *(value for _, value in changes)]
    return lambda tick: values[bisect.bisect(ticks, tick)]


def _keys(tracks: list[Track]) -> list[tuple[int, Key | None]]:
    """Sequencers write C major for a key that nobody has set, so by itself it says nothing."""
    keys = [
        (tick, Key(fifths, bool(data[1])))
        for tick, data in _of_kind(tracks, KEY, 2)
        if abs(fifths := int.from_bytes(data[:1], signed=True)) <= 7
    ]
    return [] if all(key == Key(0) for _, key in keys) else [*keys]


def _without_markers(presses: list[Press]) -> list[Press]:
    """A game's chart marks its phrases with keys that nobody sings, an octave or more from all that anybody does."""
    keys = [press.key for press in presses if press.key in PITCHED_KEYS]
    near = range(min(keys, default=0) - 11, max(keys, default=127) + 12)
    outside = {press.key for press in presses if press.key not in PITCHED_KEYS}
    markers = {key for key in outside if key not in near}
    are_melody = any(abs(marker - key) < 5 for marker in markers for key in outside - markers)
    return presses if are_melody else [press for press in presses if press.key not in markers]


def _texts(tracks: list[Track], ticks: TempoMap) -> tuple[list[str], list[list[Syllable]]]:
    """Each track's name and syllables. Often another program wrote the one than the other, in another code page."""
    is_karaoke = any(midi_lyrics.is_karaoke_text(text) for track in tracks for _, text in track.of_kind(TEXT))
    events = [midi_lyrics.lyric_events(track, is_karaoke=is_karaoke) for track in tracks]
    words = [text for each in events for _, text in each]
    names = [next((text for _, text in track.of_kind(NAME)), b"") for track in tracks]
    encoding = midi_lyrics.encoding_of(words)
    if not encoding.startswith("utf"):
        name_encoding = guess_encoding(names + words)
    else:
        name_encoding = guess_encoding([name for name in names if not is_utf_8(name)])
    return (
        [plain(name.decode("utf-8" if is_utf_8(name) else name_encoding, "replace")) for name in names],
        [midi_lyrics.read_syllables(each, encoding, ticks.seconds) for each in events],
    )


def _bars(tracks: list[Track], division: int, ticks: TempoMap) -> list[Bar]:
    """A change of metre begins a bar. A first bar that is shorter than the second is an upbeat, and has number 0."""
    if division < 0:
        return []
    end = max(press.end for track in tracks for press in track.presses)
    metres = {0: 4.0 * division}
    metres |= {
        tick: 4 * division * count / 2**power
        for tick, (count, power) in _of_kind(tracks, METRE, 2)
        if count and power < 8 and tick < end
    }
    edges: list[float] = []
    for (start, length), stop in zip(metres.items(), [*list(metres)[1:], end], strict=True):
        starts = itertools.takewhile(float(stop).__gt__, itertools.count(float(start), length))
        edges += itertools.islice(starts, MAX_BARS + 1 - len(edges))
    if len(edges) > MAX_BARS:
        return []
    edges.append(edges[-1] + length)
    has_upbeat = len(edges) > 2 and edges[1] < edges[2] - edges[1]
    spans = itertools.pairwise(map(ticks.seconds, edges))
    return [Bar(str(number), *span) for number, span in enumerate(spans, 0 if has_upbeat else 1)]
