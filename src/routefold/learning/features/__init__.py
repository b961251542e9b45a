"""What a network sees of an instance."""
