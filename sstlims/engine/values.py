"""The two kinds of model: what a user states, and what sstlims stores."""

from pydantic import BaseModel, ConfigDict


class Stated(BaseModel):
    """Typed by a user, so an unknown key is a mistake and is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Stored(BaseModel):
    """Kept as signed JSON for years. A key may be added with a default; none is renamed or removed."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)
