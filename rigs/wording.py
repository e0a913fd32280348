"""What is said of any kind of rig."""

from ..daq.notices import Catalogue

notice = Catalogue(error={"one_line_only": ("a tare needs both of its lines.", "zero", "static")})
