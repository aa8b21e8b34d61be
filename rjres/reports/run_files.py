"""The writers of a run's files."""

from rjres.batch.run import RunFiles
from rjres.reports.chains import write_chains
from rjres.reports.results_json import read_results, write_results
from rjres.reports.workbook import write_workbook

RUN_FILES = RunFiles(write_chains, write_results, read_results, write_workbook)
