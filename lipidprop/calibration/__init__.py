"""Standards to retention times and cross sections, with intervals."""
