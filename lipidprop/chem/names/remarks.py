"""What a cell may hold besides one lipid's name. rules.py explains the tables."""

from lipidprop.chem.names.rules import Rule

# Remarks that say nothing about the structure. Applied to the whole cell.
REMARKS = [
    Rule(r"^[\"']|[\"']$", ""),
    Rule(r"(?i)^(?:no MS2|w/o MS2|low score|unsettled|suggested|putative) ?: ?", ""),
    Rule(r"^\d{1,2}_(?=[A-Za-z]{2})(?!(?i:lyso))", ""),  # 1_SM (d35:1) iSTD
    Rule(r"(?i)\b(?:equi|ultimate|light)?splash\b[ _:-]*|^SIL[_ ]|[ _](?:NEG|POS)$", ""),
    Rule(r"(?i)[ _-]*[(\[]?(?<![a-z])(?:i?STD|IS|internal standard)(?![a-z])[)\]]?", ""),
    Rule(r"(?i) ?\(?(?:Na|NH4|sodium|ammonium) salt\)?| (?:hydrochloride|hydrate)$", ""),
    Rule(r"(?i) ?_feature ?\d+(?:and\d+)*", ""),
    Rule(r"(?i) ?\[(?:iso\d|rac|SIM|head group|-?FA(?:-HG)?|-?HexAll|-?\d{2,3}|M-H2[O0] ?> ?\d+)[\])]", ""),
    Rule(r"\+(D\d+):\(s\)", r" \1"),  # LipidSearch: DG(15:0_18:1)+D7:(s)
    Rule(r"\+OO:\(s\)", "+2O"),
    Rule(r"(?<=O):\(s\)", ""),
    Rule(r"(?<=\d)_\d+\.\d+$", ""),  # a retention time: PG 36:2_24.21
    Rule(r" \([^():]+ or [^():]+\)$", ""),
    Rule(r"(?i)[ _]*(?:@|\bRT|_RT)[ =]?\d+\.\d+(?: ?min)?$", ""),
    Rule(r"<(OH|O\d?)>", r";\1"),
    Rule(r"^\[(\w.*\d:\d+\)?) ?([+-][\w+-]+\]\d?[+-])$", r"\1 [M\2"),  # [PC 34:1+H]+
    # The neutral part of an adduct, as some pipelines append it.
    Rule(r" ?_M\+H2CO2$", " [M+HCOO]-"),
    Rule(r" ?_M\+NH3$", " [M+NH4]+"),
    Rule(r" ?_M-H2O$", " [M+H-H2O]+"),
]

# Either-or names, rewritten so that "|" separates the alternatives.
ALTERNATIVES = [
    Rule(
        r"^(\w+) ?\(?([OP]-[2-9]\d:\d+) ?/ ?([OP]-[2-9]\d:\d+)\)?$(?<!0:0)", r"\1 \2|\1 \3"
    ),  # PC O-34:2/P-34:1
    Rule(r"^(DGTS|PG|BMP)[_/](DGTA|PG|BMP) ?(.+)", r"\1 \3|\2 \3"),
    Rule(r"^(\w+)(\([^()]+\))>(?=\()", r"\1\2|\1"),  # PE(36:4)>(16:0_20:4)
    Rule(
        r" (?:and/)?or |_and_>?|>|\\(?=[A-Z]{2})|(?<=[\d)]) ?[/,] ?(?=(?!FA)[A-Z]{2}\w*[ (]+(?:[OP]-)?<N>)",
        "|",
    ),
    Rule(
        r"; ?(?=(?!FA |(?:C?OOH|OH|O\d*|O?Me|Ep)[_-])[A-Z][\w-]+ ?\(?(?:[OP]-|[mdt])?<N>)", "|"
    ),  # PI 34:2; PI 16:0-18:2
]

# Marks that tell peaks apart. Applied to each alternative.
PEAK_MARKS = [
    Rule(r"(?i)[ _](?:isomer|peak|iso)[ _]?[a-z1-9]\b| ?\((?:[a-d]{1,2} ?|iso\d)\)|(?<=\D) \(\d\)$", ""),
    Rule(r"[*^?#;,]+$", ""),
    Rule(r"(?<=[\d)])(?: [a-dA-D]|_[A-Fa-d]| \(\d\))$|(?<=[A-Za-z])-[A-C]$|_\d{1,2}$", ""),
    Rule(r"(?<=:\d)\([1-3]\)$", ""),  # LysoPC 18:1(1); no double bond is likely there
    Rule(r" ?\[?M\+[1-4]\]?$", "", "the name marks an isotope peak; values are for the monoisotopic ion"),
]
