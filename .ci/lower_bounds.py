"""Print pip constraints that hold what users install to the oldest versions that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

USERS_EXTRAS = ("plot", "hdf5", "lal", "dask")

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
extras = [each for name in USERS_EXTRAS for each in project["optional-dependencies"][name]]
for requirement in project["dependencies"] + extras:
    print(re.sub(r"(\[.*\])?>=([\d.]+).*", r"==\2", requirement))
