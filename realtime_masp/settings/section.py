"""What all groups of settings share."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """An immutable group of settings, validated when it is made."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
