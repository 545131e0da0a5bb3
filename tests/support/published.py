"""List the names that a job publishes in its folder: files, columns and summary keys."""

import json

import pandas as pd
import pyogrio

_KEYED_BY_DATA = ("settings", "inputs", "terrain.landform_km2")


def published_names(folder):
    """Return the file names, the columns of each table and layer, and the dotted summary keys."""
    files = sorted(p for p in folder.rglob("*") if p.is_file() and ".windward" not in p.parts)
    names = {"files": [path.relative_to(folder).as_posix() for path in files]}
    for name, path in zip(names["files"], files, strict=True):
        if path.suffix == ".csv":
            names[name] = list(pd.read_csv(path, nrows=0).columns)
        elif path.suffix == ".gpkg":
            for layer, _ in pyogrio.list_layers(path):
                names[f"{name}:{layer}"] = list(pyogrio.read_info(path, layer)["fields"])
        elif name == "summary.json":
            names[name] = list(dict.fromkeys(dotted_keys(json.loads(path.read_text("utf-8")))))
    return names


def dotted_keys(value, path=""):
    """Yield the path of every key. All items of a list share one, and all rasters are `*`."""
    if isinstance(value, list):
        for item in value:
            yield from dotted_keys(item, path)
    elif isinstance(value, dict) and path not in _KEYED_BY_DATA and not path.endswith(".classes"):
        for key, item in value.items():
            here = "rasters.*" if path == "rasters" else f"{path}.{key}".lstrip(".")
            yield here
            yield from dotted_keys(item, here)
