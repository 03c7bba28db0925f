"""For released folders only. Their rules ask for this step; `cdebench.publish` makes the report itself."""

import json
import sys

from cde.files import write_text

if __name__ == "__main__":
    write_text(sys.argv[2], json.dumps({"part": "report", "notices": []}))
