"""Finding constraints between columns, and enforcing them in imputations and samples."""
