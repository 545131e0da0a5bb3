"""Turbines: power and thrust curves, their correction for air density, and a generic curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

STANDARD_DENSITY_KGM3 = 1.225
BETZ_LIMIT = 16 / 27

# Constants of the generic power curve. Small rotors catch a smaller share of the wind's power.
_POWER_COEFFICIENT_BY_ROTOR_M = {3.0: 0.30, 30.0: 0.455}
_IDLE_LOSS = 0.01
_TURBULENCE = 0.10
_CUT_IN_MS, _CUT_OUT_MS = 3.0, 25.0
_THRUST_BELOW_RATED = 0.8


@dataclass(frozen=True)
class Curve:
    """Power and thrust coefficient against speed, from cut-in to cut-out, at one air density."""

    speed_ms: np.ndarray
    power_kw: np.ndarray
    thrust: np.ndarray
    density_kgm3: float = STANDARD_DENSITY_KGM3


@dataclass(frozen=True)
class Turbine:
    """A turbine type, with curves for one or more air densities.

    `stall` is true for stall control and false for pitch control.
    """

    name: str
    rotor_m: float
    hub_m: float
    rated_kw: float
    curves: tuple[Curve, ...]
    stall: bool = False
    iec_class: str | None = None

    @property
    def tip_m(self) -> float:
        return self.hub_m + self.rotor_m / 2

    def curve_near(self, density_kgm3: float = STANDARD_DENSITY_KGM3) -> Curve:
        """Return the curve whose air density is nearest to the given one."""
        return min(self.curves, key=lambda curve: abs(curve.density_kgm3 - density_kgm3))

    def power_kw(
        self, speed_ms: ArrayLike, density_kgm3: ArrayLike = STANDARD_DENSITY_KGM3
    ) -> np.ndarray:
        """Return the power in kW, from the curve of the nearest air density.

        Pitch control scales the speed by the cube root of the density ratio, and stall control
        scales the power by the ratio (IRENA (2015), chapter 4).
        """
        return self._read("power_kw", speed_ms, density_kgm3)

    def thrust(
        self, speed_ms: ArrayLike, density_kgm3: ArrayLike = STANDARD_DENSITY_KGM3
    ) -> np.ndarray:
        """Return the thrust coefficient, which is 0 below cut-in and above cut-out."""
        return self._read("thrust", speed_ms, density_kgm3)

    def _read(self, column: str, speed_ms: ArrayLike, density_kgm3: ArrayLike) -> np.ndarray:
        density = np.asarray(density_kgm3, float)
        tabled = np.array([curve.density_kgm3 for curve in self.curves])
        nearest = np.abs(density[..., None] - tabled).argmin(-1)
        speed, density, nearest = np.broadcast_arrays(speed_ms, density, nearest)
        values = np.zeros(speed.shape)
        for index, curve in enumerate(self.curves):
            runs = (nearest == index) & (speed >= curve.speed_ms[0]) & (speed <= curve.speed_ms[-1])
            ratio = density[runs] / curve.density_kgm3
            felt_ms = speed[runs] * (1 if self.stall else np.cbrt(ratio))
            scale = ratio if self.stall and column == "power_kw" else 1
            values[runs] = scale * np.interp(felt_ms, curve.speed_ms, getattr(curve, column))
        return values


def wind_power_kw(
    speed_ms: ArrayLike, rotor_m: float, density_kgm3: float = STANDARD_DENSITY_KGM3
) -> np.ndarray:
    """Return the kinetic power of the wind that passes through the rotor's swept area."""
    return 0.5 * density_kgm3 * np.pi * rotor_m**2 / 4 * np.asarray(speed_ms) ** 3 / 1000


def generic_turbine(rotor_m: float, hub_m: float, rated_kw: float) -> Turbine:
    """Return a pitch-controlled turbine with a power curve estimated from its size.

    The power coefficient is constant up to the rated power. The curve is then averaged over 10 %
    turbulence, which rounds its knee.
    """
    rotors_m, coefficients = zip(*_POWER_COEFFICIENT_BY_ROTOR_M.items(), strict=True)
    coefficient = np.interp(np.log(rotor_m), np.log(rotors_m), coefficients)
    speed_ms = np.arange(_CUT_IN_MS, _CUT_OUT_MS + 0.1, 0.25)
    deviations = np.linspace(-3, 3, 25)
    gusts_ms = speed_ms[:, None] * (1 + _TURBULENCE * deviations)
    steady_kw = coefficient * wind_power_kw(gusts_ms, rotor_m) - _IDLE_LOSS * rated_kw
    power_kw = np.average(steady_kw.clip(0, rated_kw), 1, np.exp(-(deviations**2) / 2))
    curve = Curve(speed_ms, power_kw, estimate_thrust(speed_ms, power_kw))
    return Turbine(f"Generic {rated_kw:g} kW, {rotor_m:g} m", rotor_m, hub_m, rated_kw, (curve,))


def estimate_thrust(speed_ms: np.ndarray, power_kw: np.ndarray) -> np.ndarray:
    """Estimate thrust coefficients for a power curve that comes without them.

    They are 0.8 up to the speed of best efficiency. Above it, momentum theory links the falling
    power coefficient, 4a(1 - a)², to the thrust coefficient, 4a(1 - a).
    """
    efficiency = power_kw / np.maximum(speed_ms, 1) ** 3
    thrust = np.linspace(0, _THRUST_BELOW_RATED, 50)
    power = thrust * (1 + np.sqrt(1 - thrust)) / 2
    estimate = np.interp(efficiency / efficiency.max(), power / power[-1], thrust)
    estimate[: efficiency.argmax()] = _THRUST_BELOW_RATED
    return np.where(np.maximum.accumulate(power_kw) > 0, estimate, 0)
