"""What bounds a piece of work: its deadline, its locks and the memory of the process."""
