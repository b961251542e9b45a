"""Generated instances in the manner of Solomon's families."""

from routefold.data.generator.families import FAMILIES, GENERATED_NAME, generate, generate_with_plan

__all__ = ["FAMILIES", "GENERATED_NAME", "generate", "generate_with_plan"]
