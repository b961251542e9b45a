"""The files of an export, and the samples that come back. None of them holds code."""
