"""A real browser with no network."""

import shutil

import pytest

FLAGS = "--disable-background-networking --disable-component-update --disable-sync --disable-gpu"
# In CSS pixels: the short and the long side of A4, inside margins of 15 mm.
PORTRAIT, LANDSCAPE = 680, 1009
# The parts that reach past the paper's edge, or that would have to be scrolled.
CUT_OFF = """landscape => [...document.querySelectorAll("table, td, th, pre, p, img, .main-svg")]
    .filter(part => part.checkVisibility())
    .filter(part => {
        const isTurned = getComputedStyle(part.closest("table") ?? part).page === "wide";
        return part.getBoundingClientRect().right > (isTurned ? landscape : innerWidth) + 1
            || part.scrollWidth > part.clientWidth + 1;
    })
    .map(part => `${part.tagName}: ${part.textContent.slice(0, 60)}`)"""
FOLDED = "parts => parts.filter(part => !part.checkVisibility()).map(part => part.textContent)"


@pytest.fixture(scope="module")
def faults():
    """Errors of the pages' scripts, and their requests to the network."""
    return []


@pytest.fixture(scope="module")
def tab(faults):
    """One for a whole module, since opening one takes seconds."""
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=FLAGS.split())
        page = browser.new_context(offline=True).new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))
        yield page
        browser.close()


@pytest.fixture
def lost_in_print():
    """Lists what a page would lose on A4."""

    def lost(page):
        window = page.viewport_size
        page.emulate_media(media="print")
        page.set_viewport_size({"width": PORTRAIT, "height": LANDSCAPE})
        parts = page.evaluate(CUT_OFF, LANDSCAPE)
        parts += page.eval_on_selector_all("details:not(.screen-only, [hidden]) > *", FOLDED)
        page.emulate_media(media="screen")
        page.set_viewport_size(window)
        return parts

    return lost
