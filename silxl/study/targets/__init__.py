"""The risk sheets' part of a run: `assess` before the SIFs are verified, and `conclude` after.

Most workbooks have none, so the modules that solve trees and scenarios are imported only where they are used.
"""

from silxl.study.targets.assessment import Assessment, assess
from silxl.study.targets.conclusion import RiskResult, conclude
from silxl.study.targets.model import RiskStudy

__all__ = ["Assessment", "RiskResult", "RiskStudy", "assess", "conclude"]
