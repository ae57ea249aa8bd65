"""The linear system of a step. factorizer.py chooses among the ways of solving it."""

from .factorizer import Factorizer, LastStep, LinearSolve, Patterns, is_crowded
from .factors import SMALL

__all__ = ["SMALL", "Factorizer", "LastStep", "LinearSolve", "Patterns", "is_crowded"]
