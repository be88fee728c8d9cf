"""All that a run leaves behind, from the command line or the Share menu."""

from analysis.io.folders import Files
from analysis.io.ledger import SUMMARY
from analysis.io.saving import result_files
from analysis.share.report import report_html
from analysis.share.run import ROBUSTNESS, Run
from analysis.share.script import analysis_script
from analysis.share.settings_file import settings_toml

SCRIPT, SETTINGS, REPORT = "analysis_script.py", "settings.toml", "report.html"
ALWAYS = (SCRIPT, SETTINGS, REPORT, SUMMARY)


def repeat_files(run: Run) -> Files:
    """The script and the settings, with the small files that they read."""
    settings, extras = settings_toml(run.study, run.analysis)
    script = analysis_script(run.study, run.analysis, run.data_folder)
    return {SCRIPT: script.encode, SETTINGS: settings.encode, **extras}


def all_files(run: Run, *, identify: bool = False) -> Files:
    report: Files = {REPORT: lambda: report_html(run).encode()}
    return repeat_files(run) | report | result_files(run.result, identify=identify)


def robustness_files(run: Run) -> Files:
    """The same files, for a run whose answer is its robustness."""
    found = run.robustness
    assert found
    settings, extras = settings_toml(run.study, run.analysis, found.as_vary())
    keywords = {"vary": found.as_vary(), "finding": found.asked}
    script = analysis_script(run.study, run.analysis, run.data_folder, keywords)
    files: Files = {SCRIPT: script.encode, SETTINGS: settings.encode, **extras}
    return files | {REPORT: lambda: report_html(run, ROBUSTNESS).encode()} | result_files(found)
