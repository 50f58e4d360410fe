"""Other programs' files: importers, exporters and the calculation report."""
