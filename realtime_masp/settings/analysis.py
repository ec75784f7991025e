"""Settings of the transform, the MASP product and the pitch decision."""

from typing import Literal, Self

from pydantic import Field, model_validator

from realtime_masp.settings.section import Section

MAX_VOICES = 6


class Analysis(Section):
    """How sound becomes a spectrum, a MASP spectrum and a pitch."""

    b: float = Field(0.5, ge=0, le=4, description="Smoothing exponent. Lower values favour a missing fundamental.")
    harmonics: int = Field(12, ge=1, le=40, description="Number of factors n in the MASP product.")
    bins_per_octave: int = Field(48, ge=36, le=96, description="Resolution of the spectrum and the MASP spectrum.")
    q: float = Field(24.0, ge=12, le=48, description="Cycles in a window. Higher is sharper, and slower to answer.")
    max_window_s: float = Field(
        0.085, ge=0.04, le=2, description="Cap on the bass windows, in seconds. At 2 the transform has true constant Q."
    )
    min_hz: float = Field(26.0, ge=26, le=4000, description="Lowest pitch to report, in Hz.")
    max_hz: float = Field(4500.0, ge=50, le=4500, description="Highest pitch to report, in Hz.")
    rule: Literal["scored", "highest-peak"] = Field(
        "scored", description="How a MASP peak is chosen: by the fitted scorer, or the highest, as in the paper."
    )
    voices: int = Field(1, ge=1, le=MAX_VOICES, description="At most so many pitches are heard at once.")
    gate_db: float = Field(-90.0, ge=-120, le=0, description="Sound below this level, in dBFS, counts as silence.")

    @property
    def voice_columns(self) -> int:
        """One voice is `frequency` itself, and has no column of its own."""
        return self.voices if self.voices > 1 else 0

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.min_hz >= self.max_hz:
            raise ValueError(f"min_hz is {self.min_hz:g}, but must be below max_hz, which is {self.max_hz:g}")
        return self
