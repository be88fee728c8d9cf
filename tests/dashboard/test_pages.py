"""Every page and tab, on the examples and on awkward real data."""

import pytest

from analysis.io import ReadOptions
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import File, Study
from tests.pages import each_tab, open_page, popovers, study_of, texts
from tests.samples import SMALL, example

WIDGETS = ("button", "slider", "number_input", "selectbox", "multiselect", "toggle", "text_input")
WIDGETS += ("radio", "button_group", "download_button", "file_uploader")
KINDS = {
    "4 channels": ("formats/muse_muselsl/subjecta-relaxed-1.csv", {}),
    "64 channels": ("eyes_open_closed/S001R01.edf", {"stop_s": 24}),
    "bipolar": ("seizure/chbmit_clips", {}),
    "no positions": ("rest_learning/suj_8_bl_1.txt", {"sfreq": 128}),
    "one channel": ("seizure/siena_continuous/PN00-1_F8.edf", {"start_s": 1000, "stop_s": 1400}),
    "5 seconds": ("formats/edf_clinical_pol/chtypes_edf.edf", {}),
    "no EEG": ("formats/gdf_ecg_only/test_1ch.gdf", {}),
}


def draws(app):
    browsers = [x for x in app.get("bidi_component") if "signal_browser" in x.proto.component_name]
    return app.get("plotly_chart") or browsers


def check(app, where):
    assert draws(app) or app.dataframe or texts(app), f"{where} is blank"
    assert all(len(chart.proto.spec) < 1e6 for chart in app.get("plotly_chart")), where
    bare = [w.proto.label for kind in WIDGETS for w in app.get(kind) if not w.proto.help]
    assert not bare, f"{where} has controls without help"


@pytest.mark.parametrize("preset", ["recommended", "paper"])
@pytest.mark.parametrize("name", NAMES)
def test_a_method_opens_on_a_finished_example(name, preset):
    changes = {"n_restarts": 5} if name == "microstates" else {}
    settings = {name: get_method(name).settings.preset(preset, **changes)}
    app = open_page(name, Study(simulation=SMALL) if preset == "paper" else None, settings=settings)
    assert draws(app) and 3 <= len(app.metric) <= 6
    assert "Simulated" in app.sidebar.markdown[0].value
    for tab in each_tab(app, name):
        check(app, tab)
        assert not app.error, tab
        assert "How it works" in popovers(app), tab


@pytest.mark.parametrize("name", ["recordings", *NAMES])
@pytest.mark.parametrize("kind", KINDS)
def test_every_tab_gives_a_result_or_a_reason(data, kind, name):
    path, options = KINDS[kind]
    files = study_of(data / path).files
    study = Study(
        tuple(File(f.path, ReadOptions(**options), f.labels, edits=f.edits) for f in files)
    )
    app = open_page(name, study)
    check(app, name)
    for tab in each_tab(app, name):
        check(app, tab)


@pytest.mark.parametrize("kind", KINDS)
def test_the_other_pages_open_on_any_data(data, kind):
    path, options = KINDS[kind]
    study = Study((File(study_of(data / path).files[0].path, ReadOptions(**options)),))
    for name in ("home", "tune", "lessons"):
        app = open_page(name, study, tabs={"tune": "Sweep"})
        assert app.title and not app.error


@pytest.mark.parametrize("kind", ["4 channels", "64 channels", "no positions"])
def test_every_tab_of_a_detection_without_labels(data, kind):
    path, options = KINDS[kind]
    toy = {"seizure": get_method("seizure").run(example("seizure")).model}
    app = open_page("seizure", Study((File(data / path, ReadOptions(**options)),)), attachments=toy)
    assert "trained on simulated EEG" in texts(app) + " ".join(m.value for m in app.markdown)
    for tab in each_tab(app, "seizure"):
        check(app, tab)
