from . import rigid_plastic
from .bays import SPACING, Lateral
from .brief import Brief, Sections, brief_for
from .knees import knee_checks
from .members import member_checks
from .movements import SOURCE, Movement, largest_movements
from .rigid_plastic import LimitState
from .strands import Field, field
from .verdict import PEAK, Verdict, assess, blame_for, peak_check

__all__ = [
    "PEAK",
    "SOURCE",
    "SPACING",
    "Brief",
    "Field",
    "Lateral",
    "LimitState",
    "Movement",
    "Sections",
    "Verdict",
    "assess",
    "blame_for",
    "brief_for",
    "field",
    "knee_checks",
    "largest_movements",
    "member_checks",
    "peak_check",
    "rigid_plastic",
]
