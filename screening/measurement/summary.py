"""The keys of the `summary.json` that `measure` saves. A number that is unknown is None."""

from typing import Any, TypedDict


class MeasureSummary(TypedDict):
    """The figures of one wind record. The page on measurements describes each table."""

    format: int
    command: str
    name: str
    read: list[dict[str, Any]]
    record: dict[str, Any]
    sensors: list[dict[str, Any]]
    other_sensors: list[dict[str, Any]]
    wind: dict[str, Any]
    shear: dict[str, Any] | None
    turbulence: dict[str, Any] | None
    long_term: dict[str, Any] | None
    extreme: dict[str, Any] | None
    warnings: list[str]
    versions: dict[str, str]
    settings: dict[str, Any]
    inputs: dict[str, Any]
