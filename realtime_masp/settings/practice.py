"""Settings of the Practice view."""

from pydantic import Field

from realtime_masp.settings.section import Section

BAND_LIMITS_HZ = (50, 500)


class Practice(Section):
    """The singer's range, what counts as in tune, and the band for the speaking voice."""

    lowest_note: int = Field(
        0, ge=0, le=108, description="MIDI number of your lowest note, from the range test. 0 if it is not known."
    )
    highest_note: int = Field(0, ge=0, le=108, description="MIDI number of your highest note. 0 if it is not known.")
    in_tune_cents: float = Field(25.0, ge=5, le=50, description="A sung note this near its target is in tune.")
    speaking_low_hz: int = Field(
        165, ge=BAND_LIMITS_HZ[0], le=BAND_LIMITS_HZ[1], description="One edge of the band to speak in, in Hz."
    )
    speaking_high_hz: int = Field(
        220, ge=BAND_LIMITS_HZ[0], le=BAND_LIMITS_HZ[1], description="The other edge of the band to speak in, in Hz."
    )

    @property
    def speaking_band_hz(self) -> tuple[int, int]:
        return min(self.speaking_low_hz, self.speaking_high_hz), max(self.speaking_low_hz, self.speaking_high_hz)
