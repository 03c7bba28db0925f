"""What makes a number, and digests of it: code, files, the machine. Nothing here imports torch."""
