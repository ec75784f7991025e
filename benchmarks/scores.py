"""How long a ten-minute score takes to open, and an endless one to be refused: python benchmarks/scores.py

The score has four voices with two verses, and a piano in chords, all in quavers: 24,000 notes.
"""

import argparse
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from realtime_masp.errors import UserError
from realtime_masp.practice.opening import check_reference

BARS = 300
WORDS = "".join(f'<lyric number="{verse}"><syllabic>single</syllabic><text>la</text></lyric>' for verse in (1, 2))


def quaver(step: int, more: str) -> str:
    pitch = f"<pitch><step>{'CDEFGAB'[step % 7]}</step><octave>{4 + step // 7}</octave></pitch>"
    engraving = '<voice>1</voice><type>eighth</type><stem>up</stem><staff>1</staff><beam number="1">begin</beam>'
    return f"<note>{pitch}<duration>1</duration>{engraving}{more}</note>"


def score(last_barline: str = "") -> str:
    sung = "".join(quaver(step, WORDS) for step in range(8))
    played = "".join(quaver(step + above, "<chord/>" * bool(above)) for step in range(8) for above in (0, 2, 4))
    parts = []
    for bar in (sung, sung, sung, sung, played, played):
        bars = [f"<attributes><divisions>2</divisions></attributes>{bar}", *[bar] * (BARS - 2), bar + last_barline]
        parts.append("".join(f'<measure number="{number}">{each}</measure>' for number, each in enumerate(bars, 1)))
    return f"<score-partwise>{''.join(f'<part>{part}</part>' for part in parts)}</score-partwise>"


def main() -> None:
    argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter).parse_args()
    endless = '<barline><repeat direction="backward" times="1000000"/></barline>'
    print("| score | MB | seconds |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (("ten minutes", score()), ("repeated a million times, and refused", score(endless))):
            (path := Path(folder, "score.musicxml")).write_text(text)
            began_s = time.perf_counter()
            with suppress(UserError):
                check_reference(path)
            print(f"| {name} | {len(text) / 1e6:.1f} | {time.perf_counter() - began_s:.2f} |")


if __name__ == "__main__":
    main()
