"""Evidence that a change of code moves no number: old and new code give the same bits on shortened runs."""
