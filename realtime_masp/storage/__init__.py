"""Reading and writing the files that users keep, so that nothing is lost."""
