"""Text from a store stays text in Markdown."""

from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from report_support import (
    MARKUP,
    Page,
    saying,
    summary_of,
)

from qcss_verify.reporting.outline import full_outline
from qcss_verify.reporting.writers.markdown import as_markdown


def rendered(text):
    markdown = as_markdown(full_outline(summary_of(saying(text)), plots=False))
    return Page(MarkdownIt().enable(["table", "strikethrough"]).render(markdown))


@given(st.just(MARKUP) | st.text("a1 \n\\`*_[]()<>!&#|~:/-", min_size=1).map("a{}a".format))
def test_markdown_renders_the_text_itself(text):
    page = rendered(text)
    assert sorted(page.tags) == sorted(rendered("plain").tags)
    assert f"Row 1 n=60: {' '.join(text.split())}" in page.text
