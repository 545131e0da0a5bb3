"""The Processing algorithms. Their ids and those of their parameters are public."""

from .atlas import Atlas
from .commands import Batch, Demo, Init, Measure, RunProject, Survey, Turbines
from .download import Download
from .engine_care import Doctor, SetUpEngine
from .studies import Assess, Resource, Screen, Terrain

ALGORITHMS = (
    Assess,
    Atlas,
    Batch,
    Demo,
    Doctor,
    Download,
    Init,
    Measure,
    Resource,
    RunProject,
    Screen,
    SetUpEngine,
    Survey,
    Terrain,
    Turbines,
)
