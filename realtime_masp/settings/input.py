"""Settings of the live input."""

from pydantic import Field, ValidationInfo, field_validator

from realtime_masp.settings.section import Section

MAX_CHANNELS = 256  # four times the largest common audio interface


class Input(Section):
    """Which microphone is heard."""

    device: str = Field(
        "", max_length=256, description="Name of the input device, or a part of it. Empty for the system's default."
    )
    channel: int = Field(
        0, ge=0, le=MAX_CHANNELS, description="Channel, counted from 1. At 0, the one that carries the signal is found."
    )

    @field_validator("device", "channel", mode="before")
    @classmethod
    def _none_is_the_default(cls, value: object, info: ValidationInfo) -> object:
        return cls.model_fields[str(info.field_name)].default if value is None else value
