"""Figures for a site's account, rounded to what a screening can know."""


def per_cent(value: float) -> str:
    """Return whole per cents below 10, and the nearest 5 above.

    >>> per_cent(3.6), per_cent(42)
    ('4 %', '40 %')
    """
    return f"{value if value < 10 else 5 * round(value / 5):.0f} %"


def speed(speed_ms: float) -> str:
    """Return a speed to the nearest half metre a second, without its unit."""
    return f"{round(2 * speed_ms) / 2:g}"


def length(metres: float) -> str:
    """Return a length to the nearest 100 m, or from 10 km to the nearest kilometre.

    >>> length(12), length(640), length(1720), length(12_360)
    ('under 100 m', '600 m', '1.7 km', '12 km')
    """
    if metres < 950:
        return "under 100 m" if metres < 100 else f"{round(metres, -2):.0f} m"
    return f"{round(metres / 1000, 1 if metres < 10_000 else 0):g} km"


def price(value: float) -> str:
    """Return a price to two significant figures."""
    return f"{float(f'{value:.2g}'):,.10g}"


def capacity(capacity_mw: float) -> str:
    """Return a capacity in MW, or in kW if it is below one megawatt."""
    return f"{round(capacity_mw, 1):,g} MW" if capacity_mw >= 1 else f"{1000 * capacity_mw:.3g} kW"
