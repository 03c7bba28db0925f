"""XLSX workbooks: openpyxl reads them, and cells are written by editing their XML."""
