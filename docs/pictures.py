"""Draw the manual's pictures: python docs/pictures.py [PAGE ...]

A page asks for one with a comment that holds a Python expression, on the line above the picture:

    <!-- picture: wb.solve("supply-transfers").map() -->
    ![What it shows](pictures/supply-map.png)

This needs the test extra, and Chromium on the PATH.
"""

import re
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import workbench as wb

DOCS = Path(__file__).parent
PICTURE = re.compile(r"<!-- picture: (.+) -->\n!\[[^]]+\]\(([^)]+)\)")
WIDTH = 900  # pixels
SHOW_FRAME = """name => Plotly.animate(
    document.querySelector('.plotly-graph-div'), [name], {frame: {redraw: true}}
)"""


def draw(tab, expression, path):
    """Save the figure that the expression gives, without the controls that a picture cannot use."""
    figure = eval(expression, {"wb": wb})
    figure.layout.updatemenus = []
    tab.set_content(figure.to_html(config={"displayModeBar": False}, auto_play=False))
    tab.wait_for_selector(".trace, .hm", state="attached")
    if figure.layout.sliders and figure.frames:  # at a playback's start, nothing has happened yet
        moment = figure.frames[len(figure.frames) * 2 // 5].name
        tab.evaluate(SHOW_FRAME, moment)
    tab.locator(".svg-container").screenshot(path=path)


def main(pages):
    """Draw every picture that these pages ask for."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": WIDTH, "height": 700})
        for page in pages:
            for expression, link in PICTURE.findall(page.read_text("utf-8")):
                draw(tab, expression, page.parent / link)
                print(page.parent / link)


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]] or [DOCS.parent / "README.md", *DOCS.glob("*.md")])
