"""What the spectra and the chromatograms of mzML have in common: units of time, and packed arrays."""

import zlib

# Minutes in each unit, by its name or its term in the unit ontology or the PSI-MS vocabulary.
MINUTES = (
    dict.fromkeys(["minute", "UO:0000031", "MS:1000038"], 1.0)
    | dict.fromkeys(["second", "UO:0000010", "MS:1000039"], 1 / 60)
    | {"UO:0000028": 1 / 60_000, "UO:0000032": 60.0}
)


def inflate(packed: bytes, most_bytes: int) -> bytes:
    """With a limit, since a small file can unpack to more than the memory holds."""
    unpacker = zlib.decompressobj()
    unpacked = unpacker.decompress(packed, most_bytes)
    if not unpacker.eof:
        raise ValueError(f"an array is cut off, or unpacks to over {most_bytes // 10**6} MB")
    return unpacked
