"""Kinds of rig, and the work that is the same for all: load a rig file, predict, analyse."""

from .archive.batch import analyse_many
from .pipeline import analyse
from .prediction import design, predict
from .rig import Rig
from .rigfile import load_rig

__all__ = ["Rig", "analyse", "analyse_many", "design", "load_rig", "predict"]
