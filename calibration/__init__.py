"""The guided calibration procedures. Installed as `neurotrain_calibration`."""

from neurotrain.i18n import N_
from neurotrain.session.procedures import Procedure

from .guided import every_level, two_steps
from .quick import QuickCheck

_VIEW = f"{__name__}.view:CoachView"

FULL = Procedure(N_("Calibration"), every_level, _VIEW)
TWO_STEP = Procedure(N_("Calibration"), two_steps, _VIEW)
RECHECK = Procedure(N_("Quick check"), QuickCheck, _VIEW)
