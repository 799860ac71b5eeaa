"""Learning a speed profile from the days as they were driven."""

from tdvrp.calibration.driven import History, read_history
from tdvrp.calibration.fit import Calibration, DrivenLeg, calibrate
from tdvrp.calibration.week import Period, Week

__all__ = ["Calibration", "DrivenLeg", "History", "Period", "Week", "calibrate", "read_history"]
