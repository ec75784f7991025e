"""Settings of what is sent to other programs."""

from pydantic import Field

from realtime_masp.settings.section import Section


class Output(Section):
    """Where the live notes are sent."""

    midi_port: str = Field(
        "",
        max_length=256,
        pattern=r"^[^\x00-\x1f]*$",
        description='MIDI port to play the notes on, by any part of its name; "virtual" makes one. Empty for none.',
    )
