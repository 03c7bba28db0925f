"""Files in the formats of the official datasets."""

import io
import zipfile

THYROID_ROW = "0.73" + " 0" * 15 + " 0.0006 0.015 0.12 0.082 0.146 {}  \n"


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
