"""The positional frame element of Rigobello, Munaiar Neto and Coda: a member as a slender solid."""
