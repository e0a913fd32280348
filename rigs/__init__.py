"""Kinds of rig, and the work that is the same for all: load a rig file, predict, analyse."""

from .evaluate import analyse
from .forecast import design, predict
from .rigfile import Rig, load_rig

__all__ = ["Rig", "analyse", "design", "load_rig", "predict"]
