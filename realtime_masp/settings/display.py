"""Settings of what the window shows."""

from typing import Literal

from pydantic import Field

from realtime_masp.settings.section import Section


class Display(Section):
    """The window's colours, and what the Monitor's plots cover."""

    theme: Literal["dark", "light"] = Field("dark", description="Colours of the window. Light suits a projector.")
    span_s: float = Field(8.0, ge=2, le=60, description="Time across the Monitor's plots, in seconds.")
    octaves: float = Field(5.0, ge=0.5, le=8.5, description="Height of the Monitor's pitch axis, in octaves.")
    follow: bool = Field(True, description="Move the Monitor's pitch axis to keep the pitch in sight.")
    floor_db: float = Field(
        -80.0, ge=-120, le=-40, description="Level at which the Monitor's images fade to the background, in dBFS."
    )
