import io
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.practice.reference import words
from tests.practice.songs import SCALE, assert_singable, keys

DOCTYPE = '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "partwise.dtd">'
CHORD, TIE = "<chord/>", '<tie type="start"/>'
OPEN = '<barline location="left"><repeat direction="forward"/></barline>'


def note(name, quarters=1, more="", voice=1):
    """Such as "Bb4"; None is a rest."""
    pitch = "<rest/>"
    if name:
        alter = name.count("#") - name.count("b")
        pitch = f"<pitch><step>{name[0]}</step><alter>{alter}</alter><octave>{name[-1]}</octave></pitch>"
    return f"<note>{pitch}<duration>{quarters}</duration><voice>{voice}</voice>{more}</note>"


def lyric(text, verse=1):
    syllabic = "begin" if text.endswith("-") else "end"
    return f'<lyric number="{verse}"><syllabic>{syllabic}</syllabic><text>{text.rstrip("-")}</text></lyric>'


def back(quarters):
    return f"<backup><duration>{quarters}</duration></backup>"


def close(attributes=""):
    return f'<barline><repeat direction="backward" {attributes}/></barline>'


def ending(passes, kind="start"):
    side = "left" if kind == "start" else "right"
    return f'<barline location="{side}"><ending number="{passes}" type="{kind}"/></barline>'


def sound(attributes):
    return f"<direction><sound {attributes}/></direction>"


def said(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def score(doctype=DOCTYPE, **parts):
    """Each part is a list of bars."""
    listed = "".join(f'<score-part id="{name}"><part-name>{name}</part-name></score-part>' for name in parts)
    body = "".join(
        f'<part id="{name}">'
        + "".join(f'<measure number="{number}">{bar}</measure>' for number, bar in enumerate(bars, 1))
        + "</part>"
        for name, bars in parts.items()
    )
    return f'<?xml version="1.0"?>{doctype}<score-partwise><part-list>{listed}</part-list>{body}</score-partwise>'


def packed(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def container(name):
    return {"META-INF/container.xml": f'<container><rootfiles><rootfile full-path="{name}"/></rootfiles></container>'}


HYMN = score(
    Piano=[note("C3", 2), note("G2", 2)],
    Women=[
        note("G4", 1, lyric("Be-") + lyric("Schö-", 2)) + note("E4", 1, CHORD) + note("A4", 1, lyric("lieve")),
        note("B4", 2, lyric("me") + lyric("ne", 2)) + back(2) + note("G4", 1, voice=2) + note(None, 1, voice=2),
    ],
)


def test_the_part_with_words_is_chosen_and_the_others_play(read):
    reference = read(HYMN)
    assert (reference.part, keys(reference), words(reference.notes)) == (2, (67, 69, 71), "Believe me")
    assert [(note.start, note.pitch) for note in reference.others] == [(0, 48), (0, 64), (1, 43), (1, 67)]
    assert [(each.syllable, each.bar) for each in reference.targets(SCALE)] == [
        ("Be-", "1"),
        ("lieve", "1"),
        ("me", "2"),
    ]


def test_a_piano_that_is_more_in_step_with_the_words_is_not_taken_for_the_singer(read):
    assert read(score(Piano=[note("C4", 2)], Tenor=[note("C4", 1, lyric("Ah")) + note("D4")])).part == 2


def test_an_alto_runs_through_chords_unisons_and_a_second_voice_with_the_soprano_s_words(read):
    alto = read(HYMN, 4)
    assert (keys(alto), words(alto.notes), keys(read(HYMN, "women, voice 2"))) == ((64, 69, 67), "Believe me", (67,))


def test_a_verse_is_chosen_and_a_repeat_goes_on_to_the_next(read):
    assert (read(HYMN).verses, words(read(HYMN, verse=2).notes)) == (2, "Schöne")
    song = score(Voice=[note("C4", 1, lyric("one") + lyric("two", 2)), note("D4", 1, lyric("refrain")) + close()])
    assert words(read(song).notes) == "one refrain two refrain"
    with pytest.raises(UserError, match="has no verse 3"):
        read(song, verse=3)


@pytest.mark.parametrize(
    "data",
    [
        packed({"notes.xml": "<notes/>", **container("a/song.xml"), "a/song.xml": HYMN}),
        packed({"song.musicxml": HYMN}),
        HYMN.encode("utf-16"),
        HYMN.encode("utf-8-sig"),
        HYMN.replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1"),
        HYMN.replace("?>", ' encoding="UTF-8"?>').encode("latin-1"),
    ],
    ids=["compressed", "with no container", "utf-16", "marked", "latin-1", "falsely declared"],
)
def test_it_opens_however_it_was_saved(read, data):
    assert words(read(data, verse=2).notes) == "Schöne"


def test_a_timewise_score_is_read(read):
    bars = (
        f'<measure><part id="a">{note(high)}</part><part id="b">{note("C3")}</part></measure>' for high in ("E4", "F4")
    )
    assert keys(read(f"<score-timewise>{''.join(bars)}</score-timewise>")) == (64, 65)


def test_ties_join_while_graces_and_cues_are_not_sung(read):
    grace = "<note><grace/><pitch><step>D</step><octave>4</octave></pitch></note>"
    reference = read(score(Voice=[grace + note("C4", 1, TIE), note("C4") + note("G4", 1, "<cue/>") + note("C4")]))
    assert [note[:3] for note in reference.notes] == [(0, 1, 60), (1.5, 2, 60)]


def test_tempo_marks_hold_for_all_parts_and_again_after_a_repeat(read):
    printed = "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 40</per-minute></metronome>"
    slow = f"<direction><direction-type>{printed}</direction-type></direction>"
    song = score(Flute=[slow + note("C5"), sound('tempo="240"') + note("C5") + close()], Voice=[note("C4")] * 2)
    assert [note.start for note in read(song, "voice").notes] == [0, 1, 1.25, 2.25]
    assert read(song).beat_s == 1


def test_a_transposing_part_is_sung_as_it_sounds_and_accidentals_are_spelt_as_written(read):
    clarinet = "<attributes><key><fifths>0</fifths></key><transpose><chromatic>-2</chromatic></transpose></attributes>"
    song = score(Clarinet=[clarinet + note("C4") + note("F4") + note("G#4") + note("Ab4")])
    assert [target.name for target in read(song).targets(SCALE)] == ["Bb3", "Eb4", "F#4", "Gb4"]


def test_voices_that_are_counted_from_one_on_each_staff_stay_apart(read):
    upper, lower = (note(name, 1, f"<staff>{staff}</staff>") * 2 for name, staff in (("C4", 1), ("E4", 2)))
    assert [keys(read(score(Choir=[upper + back(2) + lower]), part)) for part in (1, 2)] == [(60, 60), (64, 64)]


FIRST, SECOND = ending(1) + ending(1, "stop") + close(), ending(2) + ending(2, "discontinue")


@pytest.mark.parametrize(
    ("signs", "order"),
    [
        (["", OPEN, close('times="3"'), ""], "12323234"),
        ([close(), "", close()], "112323"),
        ([OPEN, OPEN + close(), close()], "12231223"),
        (["", FIRST, SECOND, ""], "12134"),
        (["", FIRST, ""], "1213"),
        (["", ending("1, 2"), ending("1, 2", "stop") + close(), ending(3)], "12312314"),
        (["", FIRST, SECOND + OPEN, close()], "1213434"),
        (["", FIRST, SECOND, "", FIRST, SECOND], "12134546"),
        (["", OPEN], "12"),
        ([close(), sound('fine="yes"'), sound('dacapo="yes"')], "112312"),
        ([close('after-jump="yes"'), sound('dacapo="yes"')], "112112"),
        (["", FIRST, SECOND + said("Fine"), said("D.C. al Fine")], "1213413"),
        (
            ["", sound('segno="s"'), sound('tocoda="c"'), sound('dalsegno="s"'), sound('coda="c"') + OPEN + close()],
            "12342355",
        ),
    ],
)
def test_bars_are_played_in_the_order_that_their_signs_give(read, signs, order):
    reference = read(score(Voice=[note("C4") + each for each in signs]))
    assert "".join(target.bar for target in reference.targets(SCALE)) == order


def test_a_note_that_makes_no_sense_is_skipped_and_told(read):
    reference = read(score(Voice=[note("H4") + note("C4")]))
    assert (reference.notes[0].start, "skipped: 1 in all" in reference.warning) == (0.5, True)


def test_no_other_file_is_read(read):
    (read.folder / "words.dtd").write_text('<!ENTITY word "fetched">')
    bars, address = [note("C4", 1, lyric("la&word;"))], (read.folder / "words.dtd").as_uri()
    assert words(read(score(f'<!DOCTYPE score-partwise SYSTEM "{address}">', Voice=bars)).notes) == "la"
    with pytest.raises(UserError, match="defines XML entities"):
        read(score(f'<!DOCTYPE score-partwise [<!ENTITY word SYSTEM "{address}">]>', Voice=bars))
    (read.folder / "outside.xml").write_text(HYMN)
    with pytest.raises(UserError, match="no score in it"):
        read(packed(container(read.folder / "outside.xml")))


@pytest.mark.parametrize(
    ("cause", "make"),
    [
        ("no notes with a pitch", lambda: score(Voice=[note(None)])),
        ("not a MusicXML score", lambda: "<html/>"),
        ("is a PDF", lambda: "%PDF-1.7"),
        ("not MusicXML, MIDI", lambda: "X:1\nK:C\nCDEF|"),
        ("cut off at line 1", lambda: HYMN[:-30]),
        ("damaged or locked archive", lambda: packed({"song.xml": HYMN})[:-30]),
        ("limit of 30 MB", lambda: HYMN + " " * 30_000_000),
        ("limit of 30 MB", lambda: packed({"song.xml": HYMN + " " * 30_000_000})),
        ("2000000 tags", lambda: "<a>" * 2_000_001),
        ("10000 bars", lambda: score(Voice=[note("C4") + close('times="999999999"')])),
        ("200000 notes", lambda: score(Voice=[note("C4") * 100 + close('times="5000"')])),
        ("30 minutes", lambda: score(Voice=[note("C4", 4000)])),
    ],
)
def test_a_refusal_has_its_cause(read, cause, make):
    with pytest.raises(UserError, match=f"song: .*{cause}"):
        read(make())


@settings(max_examples=150)
@given(st.data())
def test_odd_values_give_notes_in_order_or_a_clear_error(read, data):
    signs = "<attributes><divisions>1</divisions><time><beats>3</beats><beat-type>4</beat-type></time></attributes>"
    text = HYMN.replace("</measure>", signs + sound('tempo="90"') + FIRST + "</measure>", 1)
    pieces = re.split(r'((?<=[>"])\w+(?=[<"]))', text)
    odd = st.sampled_from(["", "0", "-3", "0.001", "1e999", "nan", "9" * 30, "2", "F"])
    for at, value in data.draw(st.lists(st.tuples(st.sampled_from(range(1, len(pieces), 2)), odd), max_size=5)):
        pieces[at] = value
    with suppress(UserError):
        assert_singable(read("".join(pieces), data.draw(st.integers(1, 4))))
