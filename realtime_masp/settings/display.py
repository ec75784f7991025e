"""Settings of what the window shows."""

from typing import Literal

from pydantic import Field

from realtime_masp.settings.section import Section

SPAN_LIMITS_S = (2, 60)
OCTAVE_LIMITS = (0.5, 8.5)  # the tracker's bins cover a little more

Listening = Literal["any", "singer", "voices"]


class Display(Section):
    """The window's colours, what the Monitor's plots cover, and what a class is shown."""

    theme: Literal["dark", "light"] = Field("dark", description="Colours of the window. Light suits a projector.")
    listen_to: Listening = Field(
        "any", description="What the Monitor listens to: any sound, a singer over accompaniment, or several voices."
    )
    pitch_alone: bool = Field(False, description="The Monitor shows only the pitch, over one octave.")
    span_s: float = Field(
        8.0, ge=SPAN_LIMITS_S[0], le=SPAN_LIMITS_S[1], description="Time across the Monitor's plots, in seconds."
    )
    octaves: float = Field(
        5.0, ge=OCTAVE_LIMITS[0], le=OCTAVE_LIMITS[1], description="Height of the Monitor's pitch axis, in octaves."
    )
    follow: bool = Field(True, description="Move the Monitor's pitch axis to keep the pitch in sight.")
    floor_db: float = Field(
        -80.0, ge=-120, le=-40, description="Level at which the Monitor's images fade to the background, in dBFS."
    )
    spectrogram_height: float = Field(
        0.36, ge=0, le=1, description="Share of the Monitor's height for the spectrogram. 0 hides it."
    )
    masp_height: float = Field(
        0.51, ge=0, le=1, description="Share of the Monitor's height for the plot of MASP and the pitch. 0 hides it."
    )
    harmonicity_height: float = Field(
        0.13, ge=0, le=1, description="Share of the Monitor's height for the plot of H. 0 hides it."
    )
    hide_answers: bool = Field(False, description="Hide the answers and captions from the class, or reveal them.")
