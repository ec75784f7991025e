"""The Classroom view: the missing fundamental, heard and seen."""
