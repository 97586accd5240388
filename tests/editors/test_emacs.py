"""The manual's lines for Eglot, in a real Emacs."""

import os
import re

from editors.harness.installs import program
from editors.harness.neovim import SCRIPTS
from support.commands import ROOT, execute
from support.needs import missing

VISIT = """
(defun wait-for (condition)
  (while (not (funcall condition)) (accept-process-output nil 0.05)))

(setq eglot-connect-timeout 300)
(find-file "shapes.icn")
;; These are what the command loop and an idle timer would do.
(run-hooks 'post-command-hook)
(wait-for #'eglot-current-server)
(search-forward "1 t")
(let (shown)
  (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown text)))
  (wait-for (lambda () shown))
  (princ shown))
(flymake-start)
(wait-for #'flymake-diagnostics)
(princ (flymake-diagnostic-text (car (flymake-diagnostics))))
"""


def test_eglot_shows_a_shape_and_a_diagnostic(tmp_path):
    emacs = [program("emacs", "emacs-nox"), "--batch", "-f", "package-initialize"]
    env = {"HOME": str(tmp_path), "PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}
    if execute([*emacs, "-l", "eglot"], env=env).status:
        missing("Eglot is not installed (Debian: elpa-eglot)")
    manual = (ROOT / "docs" / "editors.md").read_text(encoding="utf-8")
    (tmp_path / "init.el").write_text(re.search(r"```elisp\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "visit.el").write_text(";; -*- lexical-binding: t -*-" + VISIT)
    (tmp_path / "shapes.icn").write_text(
        "link nowhere\nprocedure main()\n   every write(1 to 3)\nend\n"
    )
    done = execute([*emacs, "-l", "./init.el", "-l", "./visit.el"], cwd=tmp_path, env=env)
    assert done.status == 0, done.stderr
    assert "exactly 3 results" in done.stdout
    assert "nowhere" in done.stdout
