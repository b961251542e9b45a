"""The report of a run or a sweep: one self-contained page, and its figures and tables as files."""

from routefold.studies.report.page import overview_plots, write_report

__all__ = ["overview_plots", "write_report"]
