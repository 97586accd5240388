"""The shapes of result sequences. The analysis is sound first, and sharp second."""

from icon_runtime.analysis.queries import Analysis, analyze
from icon_runtime.analysis.shapes import Shape

__all__ = ["Analysis", "Shape", "analyze"]
