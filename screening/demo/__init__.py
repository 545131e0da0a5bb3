"""A synthetic island with every kind of layer, to try Windward on."""

from .files import make_demo

__all__ = ["make_demo"]
