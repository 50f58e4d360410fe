"""What is open and what is running: the document, its files and the runs."""
