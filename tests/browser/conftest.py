import pytest
from driver import NO_BROWSER, chromium, find_chromium, offline_page


@pytest.fixture(scope="module")
def browser(request):
    if not find_chromium():
        (pytest.fail if request.config.getoption("--require-browser") else pytest.skip)(NO_BROWSER)
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with offline_page(browser) as page:
        yield page
