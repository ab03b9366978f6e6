# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples run, and its links lead somewhere.

A page's `sh` and `python` blocks run in order, in one folder. `console` blocks need
hardware, an install or minutes; their gr_sise commands are only parsed.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import textwrap

from gnuradio import gr_unittest
from gnuradio.sise._cli import make_parser
from support import ROOT, Case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(page):
    found = re.findall(r"^ *```(\w+)\n(.*?)^ *```", page.read_text(), re.M | re.S)
    return [(language, textwrap.dedent(code)) for language, code in found]


class Docs(Case):
    def test_examples_run(self):
        runners = {
            "sh": lambda code: ["bash", "-eo", "pipefail", "-c", code],
            "python": lambda code: [sys.executable, "-c", code],
            "yaml": lambda code: ["sh", "-c", 'printf %s "$0" > link.yml', code],
        }
        ran = 0
        for page in PAGES:
            with tempfile.TemporaryDirectory() as folder:
                for language, code in code_blocks(page):
                    if language in runners:
                        done = subprocess.run(
                            runners[language](code),
                            cwd=folder,
                            capture_output=True,
                            text=True,
                            timeout=300,
                        )
                        self.assertEqual(
                            done.returncode, 0, f"{page.name}:\n{code}\n{done.stderr}"
                        )
                        ran += 1
        self.assertGreaterEqual(ran, 10)

    def test_commands_that_cannot_run_here_are_well_formed(self):
        lines = [
            line
            for page in PAGES
            for language, code in code_blocks(page)
            if language == "console"
            for line in code.replace("\\\n", " ").splitlines()
        ]
        commands = [
            shlex.split(line, True)[1:] for line in lines if line.startswith("gr_sise ")
        ]
        self.assertGreater(len(commands), 3)
        for words in commands:
            self.assertEqual(make_parser().parse_args(words).command, words[0])

    def test_links_and_pictures_exist(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text()):
                self.assertTrue(
                    target == "https" or (page.parent / target).exists(),
                    f"{page.name}: {target}",
                )


if __name__ == "__main__":
    gr_unittest.main()
