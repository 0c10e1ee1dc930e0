import os
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET

import pytest
from support import compute

from reliab.cli.terminal import visible
from reliab.probability.expressions.parser import parse
from reliab.report.cells import probability
from reliab.report.typeset import equation

NASTY = "<script>x</script> $\\frac{$ [bold]"
STUDY = """
    title: '%s'
    inputs: {m: m.csv}
    analyses:
      a:
        cases: m
        variables: {x: {distribution: normal, mean: 0, std: 1}, y: {distribution: normal, mean: 0, std: 1}}
        limit_state: c - 0.1 * x^2 + 2 * sin(y) - where(c < 9, x, -x^2)
        methods: [form, auto]
        target_beta: 3
    checks:
      c: {table: a, where: case == 0, column: beta, expected: 9, tolerance: 0.1, source: '%s'}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    files = {"m.csv": f"name,c\n{NASTY},4\nsafe,10\n"}
    return compute(tmp_path_factory.mktemp("report"), STUDY % (NASTY, NASTY), files, report=True)


def test_it_opens_with_the_answer_and_all_that_needs_attention(results):
    top = results.html[: results.html.index('id="study"')]
    assert f"{results['a'].beta[1]:.3f}" in top
    for words in (
        "1 below it, 1 not known",
        "not converged",
        "no failures",
        "FORM differs from auto",
        "the check fails in 2 rows",
    ):
        assert words in top


def test_a_users_text_stays_text(results):
    assert "<script" not in results.html
    assert "&lt;script&gt;x&lt;/script&gt; $\\frac{$" in results.html
    labels = [
        node.text
        for node in ET.parse(results.folder / "figures/a.beta.svg").iter()
        if node.tag.endswith("text")
    ]
    assert f"name {NASTY}" in labels
    assert visible("a\x1b[2Jb") == "a\\x1b[2Jb"


def test_it_needs_nothing_from_outside(results):
    assert all(
        re.match("#|data:", address)
        for address in re.findall(r'(?:src|href)="([^"]*)"', results.html)
    )


def test_many_cases_still_give_a_small_report(tmp_path):
    study = """
        analyses:
          a:
            grid: {b: {from: 1, to: 5, step: 0.01}, c: {from: 0, to: 1, step: 0.005}}
            variables: {x: {distribution: normal, mean: 0, std: 1}}
            limit_state: abs(b - 3) + c + 0.5 - x
            methods: fosm
    """
    html = compute(tmp_path, study, report=True).html
    assert len(html) < 100_000
    assert "b 3, c 0 (of 80,601)" in html
    assert "the worst 12 of 80,601 rows" in html


@pytest.mark.parametrize(
    ("text", "flat"),
    [
        ("a - (b - c)", "a−(b−c)"),
        ("(a + b) * -c", "(a+b)·(−c)"),
        ("(a * b)^2", "(a·b)2"),
        ("gamma_G * lambda / (1 + x)", "γG·λ1+x"),
        ("1.5e10", "1.5×1010"),
    ],
)
def test_typesetting_keeps_the_meaning(text, flat):
    assert "".join(ET.fromstring(equation("", parse(text))).itertext()) == flat


def test_a_probability_that_underflows_is_still_shown():
    assert probability(0.0, -544.9663) == "1.08e-545"


@pytest.mark.parametrize(("media", "width"), [("print", 1280), ("all", 695)], ids=["screen", "A4"])
def test_in_a_browser(bundled, tmp_path, media, width):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no Chromium on the PATH")
    # The page forbids scripts, so a copy without that rule measures itself.
    probe = """<script>onload = () => document.title = JSON.stringify([
        [...document.images].filter(image => !image.naturalWidth).length,
        [...document.querySelectorAll("table, math, img")].some(
            each => each.getBoundingClientRect().right > innerWidth),
        document.querySelector("mfrac").getBoundingClientRect().height > 20,
        document.querySelector("figure").getBoundingClientRect().bottom < 700])</script>"""
    html = bundled["eurocode"].html.replace("@media print", f"@media {media}")
    page = tmp_path / "page.html"
    page.write_text(re.sub("<meta http-equiv[^>]*>", probe, html), encoding="utf-8")
    quiet = [
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    quiet += ["--no-sandbox"] * (os.geteuid() == 0)
    command = [
        browser,
        "--headless",
        *quiet,
        f"--user-data-dir={tmp_path}",
        f"--window-size={width},800",
        "--dump-dom",
        page.as_uri(),
    ]
    assert (
        "<title>[0,false,true,true]</title>"
        in subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    )
