"""Limits on input, set well above any real lipid, so that absurd input is refused at once."""

MAX_NAME_LENGTH = 1000  # characters; the SMILES of ganglioside GQ1b takes about 450
MAX_HEAVY_ATOMS = 300  # GQ1b has about 170
MAX_CHAIN_CARBONS = 60  # the longest chains of skin and meibum have about 40

LONGEST_LONE_ACYL = 27  # up to here "SM 24:1" gives the N-acyl chain; from here on, the sum
