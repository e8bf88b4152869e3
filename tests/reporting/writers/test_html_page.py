"""Text from a store stays text on the page."""

from report_support import (
    MARKUP,
    Page,
    report,
    saying,
    store_of,
)


def test_html_is_offline_and_gains_no_element(tmp_path):
    pages = []
    for text in ("plain", MARKUP):
        store = store_of(tmp_path, saying(text))
        pages.append(Page(report(store, "--format", "html").stdout))
        store.unlink()
    plain, marked = pages
    # A row's name decides where it is sorted, so compare regardless of order.
    assert sorted(marked.tags) == sorted(plain.tags)
    assert marked.text.count(MARKUP) >= 10
    links = [value for name, value in marked.attributes if name in ("src", "href")]
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in links)
    assert "img" in marked.tags
    assert not {"script", "link"} & set(marked.tags)
