"""From official files to checked matrices."""
