"""Files as rows of cells, however they are set off, and the numbers in those cells."""
