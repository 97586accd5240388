"""The shapes of result sequences. The analysis is sound first, and sharp second."""

from icon_runtime.analysis.domain.shapes import Shape
from icon_runtime.analysis.queries import Analysis, analyze

__all__ = ["Analysis", "Shape", "analyze"]
