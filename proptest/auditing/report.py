"""The released path of a report's classes, which are defined in `proptest.findings`."""

from proptest.budgets.records import Growth
from proptest.findings.report import Audit, Report
from proptest.findings.search import (
    CHECKS,
    NOT_TESTED,
    PASSED,
    VIOLATED,
    Check,
    MeanCost,
    Rate,
    Reach,
    Rejection,
    Usage,
    Violation,
)

__all__ = [
    "CHECKS",
    "NOT_TESTED",
    "PASSED",
    "VIOLATED",
    "Audit",
    "Check",
    "Growth",
    "MeanCost",
    "Rate",
    "Reach",
    "Rejection",
    "Report",
    "Usage",
    "Violation",
]
