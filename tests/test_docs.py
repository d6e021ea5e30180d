"""Every snippet of the manual and every docstring example runs, and prints what it shows."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest
from helpers import EXAMPLES, ROOT

import lmigen

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, scope = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for file, language, code in BLOCK.findall(text):
        if file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, scope)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, scope, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            scope = test.globs
        elif language == "console":
            for command, shown in re.findall(r"^\$ lmigen (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                run = cli(*shlex.split(command))
                assert doctest.OutputChecker().check_output(shown, run.err + run.out, FLAGS), (command, run)
        else:
            assert language in ("sh", "text", "math"), "a snippet that no test runs"


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(lmigen.__path__, "lmigen.")]
    names += [module.name for module in pkgutil.walk_packages([str(ROOT / "runtime")], "lmigen.runtime.")]
    results = [doctest.testmod(importlib.import_module(name), optionflags=FLAGS) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
