"""A lesson from ``wbcore lessons``, in JupyterLab, as a student meets it."""

import os
import re
import subprocess
import sys

import pytest

from wbcore import course

expect = pytest.importorskip("playwright.sync_api").expect

LESSON = "lesson1_likelihood.ipynb"
LAB = [
    *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
    # JupyterLab would otherwise ask the network for news, updates and extensions.
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=",
    "--LabApp.extension_manager=readonly",
]


def test_a_student_runs_a_lesson_and_checks_an_answer(browser, running, tmp_path):
    folder = tmp_path / "course"
    subprocess.run([sys.executable, "-m", "wbcore", "lessons", folder], check=True)
    settings = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
    with running(LAB, cwd=folder, env=os.environ | settings, stderr=subprocess.STDOUT) as server:
        addresses = (re.search(r"(http://127\S+/lab)(\?token=\w+)", line) for line in server.stdout)
        home, token = next(filter(None, addresses)).groups()
        page = browser.new_page(viewport={"width": 1200, "height": 1000})
        page.goto(f"{home}/tree/{LESSON}{token}")
        expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        expect(page.get_by_text("Exercise 3 has no answer yet.")).to_be_visible()

        answer = ((course.Exercises(1).data["hours"] ** 2).sum() / 6) ** 0.5
        page.locator(".cm-content", has_text="mine.check(2, None)").click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(f"mine.check(2, {answer:.1f})")
        page.keyboard.press("Control+Enter")
        expect(page.get_by_text("Exercise 2 is right.")).to_be_visible()
        page.screenshot(path=tmp_path / "lesson.png")
        page.close()
