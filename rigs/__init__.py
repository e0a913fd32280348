"""Kinds of rig, and the work that is the same for all: load a rig file, predict, analyse."""

from .archive.batch import analyse_many
from .evaluate import analyse
from .forecast import design, predict
from .rigfile import Rig, load_rig

__all__ = ["Rig", "analyse", "analyse_many", "design", "load_rig", "predict"]
