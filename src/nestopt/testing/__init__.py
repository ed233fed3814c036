"""The contract that every method and problem keeps, as checks that need no test framework.

Each check raises AssertionError, with a message that says what is wrong and where.
"""

from nestopt.testing.method_contract import Report, check_method
from nestopt.testing.problem_contract import check_problem
from nestopt.testing.samples import examples

__all__ = ["Report", "check_method", "check_problem", "examples"]
