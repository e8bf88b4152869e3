"""Text from a store cannot steer a terminal."""

import pytest
from report_support import (
    record,
    report,
    saying,
    store_of,
)


@pytest.mark.parametrize("form", ["text", "csv", "markdown", "latex", "html", "json"])
def test_no_control_character_is_passed_on(tmp_path, form):
    # Only the result can hold a lone surrogate: it is stored as JSON.
    records = [*saying("a\x1b]0;title\x07\x9b\x00\u202eb"), record(1, {"n": 4}, notes=["\ud800"])]
    output = tmp_path / "out"
    assert report(store_of(tmp_path, records), "--format", form, "-o", output).exit_code == 1
    assert not set(output.read_text("utf-8")) & set("\x1b\x07\x9b\x00\u202e")


def test_the_terminal_reads_no_markup(tmp_path):
    assert (
        "[red]a[/red] :smile:" in report(store_of(tmp_path, saying("[red]a[/red] :smile:"))).stdout
    )
