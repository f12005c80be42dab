"""From chromatograms, or a table of peaks, to each lipid's peak in every sample."""
