"""Why a structure cannot be solved, or how near it is to that."""
