"""For released folders only. Their rules ask for this step; publishing makes the report itself."""

import sys
from pathlib import Path

from cdebench.provenance.seals import write_sealed

if __name__ == "__main__":
    write_sealed(Path(sys.argv[2]), {"part": "report", "notices": [], "files": {}})
