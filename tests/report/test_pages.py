import pytest
from jinja2 import DictLoader, Environment

from workshop_sim.report.views.pages import _CompiledTemplates


def page(folder):
    cache = _CompiledTemplates(str(folder))
    pages = Environment(loader=DictLoader({"page": "{{ 6 * size }}"}), bytecode_cache=cache)
    return pages.get_template("page").render(size=7)


@pytest.mark.parametrize("kept", [0, 20, 100])
def test_a_truncated_template_is_compiled_and_kept_again(tmp_path, kept):
    page(tmp_path / "new")
    (path,) = (tmp_path / "new").iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert (page(tmp_path / "new"), path.stat().st_size > kept) == ("42", True)


def test_a_page_needs_no_folder_to_keep_its_template(tmp_path):
    (tmp_path / "file").touch()
    assert page(tmp_path / "file/pages") == "42"
