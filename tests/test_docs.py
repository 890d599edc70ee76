"""The examples in README.md and under docs/ run, page by page, in a folder that has examples/.

A page's `python` blocks share one namespace. Lines of shell blocks that start with `mcnd` are run
as commands. A block after the line `<!-- not run -->` is left out. Time limits are cut short.
"""

import re
import shlex
import shutil

import mcnd
import pytest
from click.testing import CliRunner
from mcnd.cli import main
from mcnd.data.run_state import Run
from samples import EXAMPLES

ROOT = EXAMPLES.parent
BLOCK = re.compile(r"^(<!-- not run -->\s*)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?mcnd (.*)", re.MULTILINE)
MAX_SECONDS = 1.0


def examples(page):
    found = []
    for skipped, language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python" and not skipped:
            found.append(code)
        elif language in ("sh", "bash", "shell", "console") and not skipped:
            lines = COMMAND.findall(code.replace("\\\n", " "))
            found += [shlex.split(line, comments=True) for line in lines]
    return found


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    start = Run.__init__

    def start_brief(self, data, *arguments, time_limit=MAX_SECONDS, **settings):
        # A tiny instance ends by itself, and a solver's process can take seconds to start.
        most = 30 if len(data.demand) <= 10 else MAX_SECONDS
        start(self, data, *arguments, time_limit=min(time_limit, most), **settings)

    monkeypatch.setattr(Run, "__init__", start_brief)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), namespace)
        else:
            outcome = CliRunner().invoke(main, example, catch_exceptions=False)
            assert outcome.exit_code == 0, f"mcnd {shlex.join(example)}\n{outcome.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"\$\$.*?\$\$|`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")), flags=re.S)
    targets = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_and_option_is_documented():
    api, commands = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "commands.md")
    )
    assert [name for name in mcnd.__all__ if f"`{name}" not in api] == []
    options = {p.opts[0] for command in main.commands.values() for p in command.params}
    assert [option for option in options if option[0] == "-" and option not in commands] == []
