import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

import workbench as wb

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")
pytest.register_assert_rewrite("helpers")


# Imports, models and figures make many objects and little garbage.
gc.set_threshold(100_000)
# Both cores are taken, so threads for linear algebra would only spin, here and in child processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The problems go first, so that other tests find their searches compiled. The lessons would
# otherwise come last, and leave one worker idle.
FIRST_GROUPS = ("products", "supply", "tanker", "offtake", "location", "dispatch", "test_lessons")

# This list replaces Playwright's own, so it repeats those that use the network or delay a page.
UNWANTED_BROWSER_FEATURES = (
    "WebUIOmniboxPopup",  # with the next, a second of work for each window's unseen address bar
    "WebUIOmniboxAimPopup",
    "AimEnabled",
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "DestroyProfileOnBrowserClose",
    "HttpsFirstBalancedModeAutoEnable",
    "HttpsUpgrades",
    "LensOverlay",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "PreconnectToSearch",
)


def group_of(item):
    """The tests that share a process: a problem's for its searches, a file's for its fixtures."""
    top = item.path.relative_to(Path(__file__).parent).parts[0]
    return top if top in wb.PROBLEMS else item.path.stem


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    places = {group: place for place, group in enumerate(FIRST_GROUPS)}
    items.sort(key=lambda item: places.get(group_of(item), len(places)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(item)))


def pytest_collection_finish():
    gc.freeze()  # what the imports made stays to the end


@pytest.fixture(scope="session")
def small_result():
    return wb.solve("supply-transfers")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    path = os.environ.get("WORKBENCH_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on PATH, and WORKBENCH_BROWSER names none")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        arguments = [*quiet, "--disable-features=" + ",".join(UNWANTED_BROWSER_FEATURES)]
        launched = playwright.chromium.launch(executable_path=path, args=arguments)
        yield launched
        launched.close()


@pytest.fixture
def open_offline(browser):
    """Opens a file with the network blocked. Any request, console error or dialog is a failure."""
    context = browser.new_context(offline=True)
    trouble = []

    def on_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            trouble.append(request.url)

    def on_console(message):
        if message.type == "error":
            trouble.append(message.text)

    def on_dialog(dialog):
        trouble.append("dialog")
        dialog.dismiss()

    def open_page(path):
        page = context.new_page()
        page.on("request", on_request)
        page.on("console", on_console)
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", on_dialog)
        page.goto(path.resolve().as_uri())
        page.wait_for_function(
            "[...document.querySelectorAll('.figure')].every(f => f.querySelector('.trace, .hm'))"
        )
        return page

    yield open_page
    context.close()
    assert trouble == []
