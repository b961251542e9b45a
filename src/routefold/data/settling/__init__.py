"""From a draft to an instance, or to a refusal."""
