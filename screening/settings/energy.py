"""The `[turbine]` and `[energy]` tables."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from .base import FILE, InputPath, Settings

_SOUND_POWER_DB = (40, 125)
_OCTAVES = 8


def _offer_models(schema: dict[str, Any]) -> None:
    """List the catalogue's names in the JSON Schema, from which QGIS makes its drop-down."""
    from ...layers.wind_files.catalogue import model_names

    schema["anyOf"][0]["enum"] = model_names()


class TurbineSettings(Settings):
    """The turbine to site. A model or a power curve file supplies the dimensions you leave out."""

    model: str | None = Field(default=None, json_schema_extra=_offer_models)
    """A turbine from the catalogue that `windward turbines` lists. It sets the power curve, the
    rotor and the rated power, and a hub height and an IEC class unless you give them."""
    rotor_m: float = Field(default=80, ge=0.5, le=400)
    """The rotor's diameter."""
    hub_m: float = Field(default=80, gt=0, le=400)
    """The hub's height above ground."""
    rated_kw: float = Field(default=2000, gt=0, le=50_000)
    """The rated power."""
    power_curve: InputPath | None = Field(default=None, json_schema_extra=FILE)
    """A `.wtg`, `.pow`, CSV, windIO or FLORIS power curve. By default, a generic curve is
    estimated from the rotor's diameter and the rated power."""
    control: Literal["pitch", "stall"] | None = None
    """How the turbine limits its power, which decides the correction for air density. The
    default is `stall` if the power curve falls after its peak, and otherwise `pitch`."""
    sound_power_db: float | tuple[float, ...] | None = None
    """The A-weighted sound power, used as given: one total, or eight octaves from 63 Hz. Without
    it, the total is estimated from the turbine's size, with a margin of 2 dB."""
    iec_class: str | None = None
    """The turbine's IEC 61400-1 class, such as `IIA`, `IA+,T` or `S`. A site that needs more
    brings a warning."""

    @field_validator("sound_power_db")
    @classmethod
    def _audible(cls, given: float | tuple[float, ...] | None) -> float | tuple[float, ...] | None:
        low, high = _SOUND_POWER_DB
        if isinstance(given, tuple) and len(given) == 1:
            given = given[0]
        if isinstance(given, tuple):
            if len(given) != _OCTAVES:
                raise ValueError("give one total, or eight octaves from 63 Hz to 8 kHz")
            if min(given) < 0 or not low <= max(given) <= high:
                raise ValueError(
                    f"no octave's sound power can be negative, and the loudest lies between {low} "
                    f"and {high} dB(A). Give each octave's own level, not its share of the total"
                )
        elif given is not None and not low <= given <= high:
            raise ValueError(
                f"a turbine's sound power lies between {low} and {high} dB(A), and is about 105 "
                "for 2 MW. Give the LWA of the maker's data sheet"
            )
        return given

    @field_validator("iec_class")
    @classmethod
    def _known_class(cls, given: str | None) -> str | None:
        from ...wind.energy.design_class import parse_class

        if given is not None and parse_class(given) is None:
            raise ValueError(
                "give I, II or III, then A+, A, B or C, then T for a tropical class, or give S"
            )
        return given

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.model and self.power_curve:
            raise ValueError("give model or power_curve, not both")
        return self


class EnergySettings(Settings):
    """The wake model and the losses that turn gross energy into net energy."""

    wake_model: Literal["park", "gaussian"] = "park"
    """The model of the turbines' wakes."""
    wake_decay: float | None = Field(default=None, ge=0.005, le=0.3)
    """How fast a wake widens, in metres per metre downwind. The defaults are onshore values:
    0.075 for `park` and 0.05 for `gaussian`."""
    availability_loss_pct: float = Field(default=5, ge=0, lt=100)
    """Energy lost while turbines or the grid are down. Repairs take longer on islands."""
    electrical_loss_pct: float = Field(default=2, ge=0, lt=100)
    """Energy lost in cables and transformers."""
    other_loss_pct: float = Field(default=3, ge=0, lt=100)
    """Energy lost to dirty blades, storm shutdowns and curtailment."""
    uncertainty_pct: float = Field(default=6, ge=0, le=50)
    """The combined standard uncertainty of the power curve, wakes and losses, used for P90. The
    uncertainty of the wind speed comes from the wind map and is added to it."""
