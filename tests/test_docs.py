"""The manual's examples run, and its generated pages follow the schema."""

import doctest
import inspect
import json
import re
from pathlib import Path

import jsonschema
import pytest
from support import ROOT, STUDIES, compute_file, files_in, write

import reliab
from reliab.cli import reference
from reliab.report.text import summary_lines
from reliab.study.document import read_document

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def studies_in(page):
    """But for those that need a new model or a rule first, which have tests of their own."""
    names = [name for name in files_in(page) if name.endswith(".yaml")]
    return [name for name in names if name not in ("current.yaml", "roof.yaml")]


def test_every_study_in_the_manual_names_its_file():
    for page in PAGES:
        assert page.read_text(encoding="utf-8").count("```yaml") == sum(
            n.endswith(".yaml") for n in files_in(page)
        ), page


@pytest.mark.parametrize(
    ("page", "name"),
    [(page, name) for page in PAGES for name in studies_in(page)],
    ids=lambda v: getattr(v, "stem", v),
)
def test_a_study_in_the_manual_runs(tmp_path, page, name):
    write(tmp_path, files_in(page))
    results = compute_file(tmp_path / name, tmp_path / "results", report=True)
    summary = json.loads((results.folder / "records/report/report.json").read_text())["summary"]
    assert (summary["unanswered"], summary["checks"].get("failed")) == (0, None)
    for shown in re.findall(
        r"```text\n(.*?report: .*?)```", page.read_text(encoding="utf-8"), re.S
    ):
        printed = summary_lines(
            summary, Path("results", results.folder.name, "report.html"), is_fresh=True
        )
        assert shown.splitlines() == list(printed)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(
        str(ROOT / "docs/python-api.md"), module_relative=False, encoding="utf-8"
    )
    assert (outcome.failed, outcome.attempted > 5) == (0, True)


@pytest.mark.parametrize("name", sorted(set(reliab.__all__) - {"InputError"}))
def test_a_public_function_explains_its_parameters_and_has_an_example(name):
    function = getattr(reliab, name)
    text = inspect.getdoc(function)
    headings = re.findall(r"(?m)^\**(\w[\w, ]*)\n    ", text)
    assert set(inspect.signature(function).parameters) <= set(", ".join(headings).split(", "))
    assert ">>> " in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_reference_is_up_to_date():
    """If it is not, run `make docs`."""
    assert (ROOT / "docs/reference.md").read_text(encoding="utf-8") == reference.manual_page()
    assert json.loads((ROOT / "docs/study.schema.json").read_bytes()) == json.loads(
        reference.json_schema()
    )


def test_an_editor_accepts_the_studies_and_flags_a_slip():
    validator = jsonschema.Draft202012Validator(json.loads(reference.json_schema()))
    texts = [path.read_text(encoding="utf-8") for path in STUDIES.glob("*.yaml")]
    texts += [files_in(page)[name] for page in PAGES for name in studies_in(page)]
    for text in texts:
        validator.validate(read_document(text, "").data)
    assert not validator.is_valid(
        {"checks": {"c": {"table": "t", "column": "x", "expected": 1, "tolerence": 1}}}
    )
