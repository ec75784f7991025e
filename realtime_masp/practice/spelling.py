"""Notes named as their key names them.

A spelling is a place on the line of fifths, with C at 0: F is -1, B♭ -2, F♯ 6 and A♯ 10. A key signature is the place
of its major tonic.
"""

from collections.abc import Sequence

from realtime_masp.music.notes import Spelling, spell
from realtime_masp.music.scale import Scale

_FLATTEST = -3  # of a key's twelve notes. In C they run from E♭ to G♯, the leading note of A minor
_GERMAN_FLATS = {"E": "Es", "A": "As", "H": "B"}


def likeliest_key(keys: Sequence[int]) -> int:
    """The signature whose scale holds most of these MIDI numbers; of several, the last note's, or the simplest."""

    def fit(signature: int) -> tuple[int, bool, int]:
        places = [place_in_key(key, signature) - signature for key in keys]
        return sum(-1 <= place <= 5 for place in places), places[-1] in (0, 3), -abs(signature)

    return max(range(6, -6, -1), key=fit)


def place_in_key(key: int, signature: int) -> int:
    """Of a MIDI number. Outside the key's own scale, the name with fewer signs is taken over F♯♯ or B♭♭."""
    place = (7 * key - signature - _FLATTEST) % 12 + signature + _FLATTEST
    return place - 12 if place > max(10, signature + 5) else place + 12 if place < min(-6, signature - 1) else place


def name_in_key(key: int, place: int, signature: int, semitones: int, scale: Scale) -> Spelling:
    """The name of a sounding MIDI number that has been moved by `semitones` from where it was spelt as `place`."""
    tuning = scale.tuning
    if tuning.names == "sargam" or tuning.accidentals != "usual":
        return scale.spell(key)
    if (moved := semitones + tuning.transpose) % 12:
        place += (signature + 7 * moved + 5) % 12 - 5 - signature  # to the key with the fewer signs
    sharps = (place + 1) // 7
    letter, _, octave, _ = spell(key + tuning.transpose - sharps, tuning.names)
    if tuning.names != "german":
        return Spelling(letter, "#" * sharps + "b" * -sharps, octave)
    if sharps < 0 and letter in _GERMAN_FLATS and (letter, sharps) != ("H", -2):
        letter, sharps = _GERMAN_FLATS[letter], sharps + 1
    return Spelling(letter + "is" * sharps + "es" * -sharps, "", octave)
