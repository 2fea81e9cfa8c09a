"""Python loads this at start-up, so that commands and workers started by a test follow the rules too."""

import os
import runpy
from pathlib import Path

_module = runpy.run_path(str(Path(__file__).parent.parent / "rules.py"))
if _root := os.environ.get(_module["VARIABLE"]):
    _rules = _module["Rules"](_root)
    _rules.is_scanning = True
    for _owner, _name, _value in _rules.patches():
        setattr(_owner, _name, _value)
