import pytest


@pytest.fixture
def no_report(monkeypatch):
    """Drawing the report takes most of a short run, and other tests read it."""
    monkeypatch.setattr("analysis.share.outputs.report_html", lambda *_: "")
