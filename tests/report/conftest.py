import pytest
from report.pages import report

from netcure.report import sections
from netcure.report.embed import Image


@pytest.fixture
def read(tmp_path, monkeypatch):
    """A plan's page without its pictures, which take most of the time."""
    monkeypatch.setattr(sections, "embed", lambda draw, text, *heights: Image("", "", text))
    monkeypatch.setattr("netcure.report.outlook._MOST_RUNS", 20)
    return lambda plan, **options: report(plan, tmp_path, **options)
