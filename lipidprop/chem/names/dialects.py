"""Other spellings of names and chains, rewritten towards LIPID MAPS shorthand. rules.py explains the tables."""

import re

from lipidprop.chem.classes import find_class
from lipidprop.chem.names.rules import Rule, rewrite
from lipidprop.errors import LipidpropError


def _label(text: str) -> str:
    parts = re.findall(r"(?i)(d|2H|13C|15N)(\d{0,2}?)(?=13C|15N|\D|$)", text)
    return ",".join(f"{isotope.upper().replace('2H', 'D')}{count or 1}" for isotope, count in parts)


# Whole names, rewritten to "class chains". A label ends up as [D7] where its place is certain, else as {D7}.
NAMES = [
    Rule(r"(?<=\d) ?: ?(?=\d)", ":"),
    Rule(r" ?([/_]) ?", r"\1"),
    # Labels
    Rule(r"(?i)\b(cholesteryl)-(d\d) (ester)", lambda m: f"CE[{_label(m[2])}]"),
    Rule(r"^(<LABEL>)[- ](CE|ChE)\b", lambda m: f"CE[{_label(m[1])}]"),
    Rule(r"^<N> SM (\(.+\))-d9$", r"SM[D9] \1"),
    Rule(r"(?i)(?<=amide)-d\d+(?= \(.*-d\d)", ""),  # Ceramide-d7 (d18:1-d7/16:1) has one label
    Rule(r"(?i)(?<=osyl)\((?:alpha|beta)\)", ""),
    Rule(r"^\(?(<LABEL>)\)?[- ](.+)", r"\2 \1"),  # d5-TG 51:0
    Rule(r"(?<=[ (])(<LABEL>)-(<N>)", r"\2(\1)"),  # CAR d3-18:1
    Rule(
        r"[ -]?\((?:U-)?<LABEL>(?:[,-]? ?<LABEL>)?\)"  # 18:1(d7)
        r"|[ -]\[?(?:U-)?<LABEL>(?:[,-]?<LABEL>)?\]?"  # 18:1-d7, 16:0 [13C16]
        r"|(?<=:\d)d\d+(?![\d:])|\[d\d+\]",
        lambda m: f"{{{_label(m[0])}}}",
    ),
    Rule(r"\{([^{}]+)\}(?=[/_-]C?(?:[OP]-)?<N>)", r"[\1]"),  # on a chain that is not the last
    # Targeted kits
    Rule(r"(?i)^(lyso ?PC|PC) a{1,2} C?(?=\d)", r"\1 "),
    Rule(r"(?i)^(lyso ?PC|PC) a?e C?(?=\d)", r"\1 O-"),
    Rule(r"^SM ?\(?OH\)? C?(<N>)", r"SM \1;O"),
    Rule(
        r"^(TA?G) ?\(?(\S*?<N>)\)?(?:[-_/ ]\(?FA ?| ?\[(?:NL)?[- ]?)(<N>)[\])]?$",
        lambda m: _known_chain(m[1], m[2], m[3]),
    ),
    Rule(r" ?\[(?:NL)?[- ]?<N>\]", ""),
    Rule(r"(?i)^(.*<N>\)?)[ _-]*[(\[]?sn-?1[)\]]?$", lambda m: f"{_unwrap(m[1])}/0:0"),
    Rule(r"(?i)^(\D+?)[ (]*((?:[OP]-)?<N>)\)?[ _-]*[(\[]?sn-?2[)\]]?$", r"\1 0:0/\2"),
    Rule(r"^\(?1,2\)?[ -](?=DA?G)", ""),
    Rule(r"^\(?1,3\)?[ -]DA?G ?\(?(<N>)[/_-](<N>)\)?", r"DG \1/0:0/\2"),
    Rule(r"^\(?1,3\)?[ -](?=DA?G)", "", "a sum composition is built as the 1,2 isomer"),
    # A chain alone is a fatty acid if it gives positions; "C18:1" could as well be a carnitine.
    Rule(r"^(?=C?<N>(?:\(\d+[EZMC,)][^ /]*| ?\(?[nw]-?\d+[ct]?\)?)$)", "FA "),
    # Vendors put the chains first, in sn order.
    Rule(
        r"^C(\d+)[ _]?\(?Plasm\)?[ -]?(?=\d|L)(.*)",
        lambda m: f"P-{m[1]}:0{'-' * m[2][0].isdigit() or ' '}{m[2]}",
    ),
    Rule(r"^C(\d+)-(?=0?2:0)", r"O-\1:0-"),  # C16-02:0 PC, a platelet-activating factor
    Rule(r"^(\d\d)-(\d)_(?=Lyso)", r"\1:\2 "),
    Rule(r"^C(\d+)[ _](?=\D*(?:[Cc]er|SM|[Ss]phingomyelin|[Ss]ulfatide|PAF))", r"C\1:0 "),
    Rule(
        r"^C(\d{1,2})(?::(\d))?(-OH|-DC|)[ -](?i:(?:L-|acyl)?carnitine|CAR)",
        lambda m: f"CAR {m[1]}:{m[2] or 0}{m[3]}",
    ),
    Rule(r"^(<N>) 2-Lyso ?(\w+)$", r"L\2 \1/0:0"),
    Rule(r"^C?<N> (\D+?) ?(\([mdt]<N>[^/]*/.+)", r"\1\2"),  # 16:1 SM (d18:1/16:1)
    Rule(r"^C?(<N>) (\D+?) ?\(([mdt]<N>)\)", r"\2 \3/\1"),  # C16:0 ceramide (d18:1)
    Rule(
        r"^C(\d+):([1-9]\d?) (\w+) plasmalogen",
        lambda m: f"{m[3]} P-{m[1]}:{int(m[2]) - 1}",
        "the vinyl ether's double bond was taken to be in the count",
    ),
    Rule(
        r"(?i)^((?:1?\d|2[0-4]):\d(?: ?\([^()]*\))?) (P[ACEGIS]|DA?G|BMP|TA?G|CL|cardiolipin)(\{\w+\})?$",
        lambda m: f"{m[2]} {'/'.join([m[1]] * len(find_class(m[2]).slots))}{m[3] or ''}",
        "every chain was taken to be this one, as in vendors' catalogues",
    ),
    Rule(
        r"^((?:[OP]-|C)?<N>(?:[ep]\b|\([^()]*\)|\[\w+\]|\{\w+\}|[-/](?:C|[OP]-)?<N>)*)"
        r"-?[ _-]((?![\d(])[^:]+)$",
        lambda m: _chains_first(m[1], m[2]),
    ),
    Rule(r"^([mdt]<N>(?:\[\w+\])?)[-/](<N>\S*) (\D+)$", r"\3 \1/\2"),
    # Classes that other programs spell with a qualifier
    Rule(
        r"^(?:([ep])(L?P[ACEGIS])|(L?P[ACEGS])([ep]))[ (]+(?=\d)([^()]*)\)?$",
        lambda m: f"{m[2] or m[3]} {m[1] or m[4]}{m[5]}",
    ),
    Rule(r"(?i)^(L?P[CES]) plasmalogen", r"Plasmenyl-\1"),
    Rule(r"(?i)^ganglioside[ _-]", ""),
    Rule(r"^PI\(?([345](?:,[345])*)\)?(P[23]?)\b", r"PI\2[\1]"),
    Rule(r"^1-MA?G ?\(?(<N>)\)?$", r"MG \1/0:0/0:0"),
    Rule(r"^2-MA?G ?\(?(<N>)\)?$", r"MG 0:0/\1/0:0"),
    Rule(
        r"(?i)^(?:Plasmanyl|Alkanyl|Alkyl|Ether)[- ]?(\w+?)[ (]+(?![OP]-|<N>[ep])(?=\d)([^()]*)\)?$",
        r"\1 O-\2",
    ),
    Rule(r"(?i)^(?:Plasmenyl|Alkenyl|P(?=-))[- ]?(\w+?)[ (]+(?![OP]-|<N>[ep])(?=\d)([^()]*)\)?$", r"\1 P-\2"),
    Rule(
        r"(?i)^(?:Plasm[ae]nyl|Alk[ae]nyl|Alkyl|Ether|P(?=-P)|Ox(?=(?:L?P|TG|FA).*\d.*O))[- ]?(?=[A-Z])(?!<N>)",
        "",
    ),
    Rule(
        r"^(?!PIP)(L?P[ACEGIS]|[DT]G)[- ]?\(?([OP])\)?-?[ _(]+(<N>[^()]*)\)?$", r"\1 \2-\3"
    ),  # PC-O 34:1, PC P_32:1
    Rule(r"^(\w+)\[OH\] OH-(<N>)", r"\1 \2;O"),
    Rule(r"(?i)^lyso[ -]?PAF ?\(?(?:O-|C)?(<N>)\)?", r"LPC O-\1"),
    Rule(r"^PAF ?\(?(?:O-|C)?(<N>)\)?", r"PC O-\1/2:0"),
    Rule(r"^(\w*Cer)[-_\[ ]([NABH]|E[OB])(?:DS|[SP])\]? ?(.+)", lambda m: _ceramide_subclass(*m.groups())),
    Rule(r"(?i)^(?:dh?|dihydro)[ -]?(Cer(?:amide)?|SM) ?\(?C?([12]?\d:\d)\)?$", r"\1 d18:0/\2"),
    Rule(r"(?i)^(?:dh?|dihydro)[ -]?(?=(?:Cer|SM).*\d:0)", ""),
    Rule(r"^(<SPHINGO>) C?<N>(\{\w+\})? (?=[mdt]<N>\S*/)(.+)", r"\1 \3\2"),  # Cer 22:1 d18:1/22:1
    Rule(
        r"^G([DT]1)(?=[ (])",
        lambda m: "GD1a" if m[1] == "D1" else "GT1b",
        "the name gives no isomer, so the most common one was built",
    ),
    Rule(r"^GQ1(?=[ (])", "GQ1b", "the name gives no isomer, so the most common one was built"),
    Rule(r"^ST ?(?=\(?(?:[dt]<N>|[34]\d:\d;O[23]$))", "SHexCer "),
    Rule(r"(?i)^(?:sphingosine|sphinganine)(?= ?\(?C?d?<N>)", "SPB"),
    Rule(r"(?i)^(?:sphingosine|sphinganine)[ -]1[ -]phosphate(?= ?\(?C?d?<N>)", "SPBP"),
    Rule(r"(?i)^(?:phytosphingosine|PhytoSph) ?\(?t?(<N>)\)?$", r"SPB t\1"),
    Rule(r"(?i)^DHSph\b", "SPB"),
    Rule(r"^(PIP\d?)\[[\d',]+\]", r"\1", "the phosphates were put in their most common places"),
    Rule(r"^CL\(1'-\[(.+)\],3'- ?\[(.+)\]\)$", r"CL \1/\2"),
    Rule(r"^CL ?\(?\((<N>)\)4\)?$", r"CL \1/\1/\1/\1"),
    Rule(r"(?<=[ (][mdt]) (?=<N>)", ""),
    Rule(
        r"^FA (\S+?)(?:;O|;(\d+)OH?)\(FA (\S+)\)$",
        lambda m: f"FAHFA {m[3]}/{m[1]}" + (f";{m[2]}OH" if m[2] else ""),
    ),
    Rule(
        r"^TG\(([OP]-|)(1?\d):(\d)_(1?\d):(\d)\)",
        lambda m: f"TG({m[1]}{int(m[2]) + int(m[4])}:{int(m[3]) + int(m[5])})",
        "a TG has three chains, so the two counts were added up",
    ),
    Rule(r"^(WE ?\(?)O-", r"\1"),
    Rule(r"^\(((?:\d+[EZ][,-])+)([dt]<N>)\) ?sphingosine$", lambda m: f"SPB {m[2]}({m[1][:-1]})"),
    # Fatty acids on other chains and on head groups
    Rule(r"^FAHFA (.+)/(\d+)O\(FA (<N>(?:\([\dEZ,]+\))?)(?:\[[RS]\])?\)?$", r"FAHFA \1/\3;\2OH"),
    Rule(r"^(FAHFA) ?\((.+)/(\d+)-O-(<N>)\)$", r"\1 \2/\4;\3OH"),
    Rule(r"^AAHFA (<N>)/(<N>)(?:;O)?$", r"FAHFA \1/\2;2OH"),
    Rule(r"^OAHFA ?\(?(<N>)[/_]((\d+):\d+)\)?$", r"FAHFA \1/\2;\3OH"),
    Rule(r"^(NAGly|NAGlySer|NAOrn) ?\(?(<N>)/(<N>)\)?$", r"\1 \3;O(FA \2)"),
    Rule(r"^AHexCer \(O-(<N>)\)(.+)", r"AHexCer \2/\1"),
    Rule(r"^(L?P[ES]-N) ?\(FA ?(<N>)\) ?(.+)", r"\1 \3/\2"),
    Rule(r"^(L?P[ES]-N) ?\(FA\)", r"\1 "),
    Rule(r"(?i)/N-(?=\d)", "/"),
    Rule(r"^(SE|BA) ?\(?(2\d:\d(?:;O\d)?(?:;T)?)/([^()]+)\)?$", r"\1 \2/\3"),
    # Remarks on the chains, after them
    Rule(r"^(.+?) ?\((<N>)/(<N>)\) \(del(?:ta)?(\d+)-(cis|trans)\)$", lambda m: _both_bonds(*m.groups())),
    Rule(r"^(\w+) ?\(16:0/16:0\) 4M[eE]$", r"\1 16:0;3Me,7Me,11Me,15Me/16:0;3Me,7Me,11Me,15Me"),
    Rule(r"\) ?[-+] ?(OH|\d?O)$", r"+\1)"),  # HexCer (d18:1/22:0) - OH
    Rule(r"(?<=/)-(?=/|\)?$)|(?<=[ (])-(?=/)", "0:0"),
    Rule(r"(?<=[\dO]) ?([+;,]) ?(?=\d?O)", r"\1"),
]

# Sum compositions of sterols and bile acids.
STEROL_SUMS = [
    Rule(
        r"^BA (<N>;O)(\d);T(?!/)",
        lambda m: f"ST {m[1]}{int(m[2]) + 1};T",
        "the oxygens were counted as MS-DIAL counts them in taurine conjugates: one fewer than LIPID MAPS",
    ),
    Rule(r"^(?:BA|SG) (?=\d)", "ST "),
    Rule(r"^(ST <N>);(\d)O?(?=;|$)", r"\1;O\2"),
    Rule(r";O1(?=;|$)", ";O"),
]


def _unwrap(name: str) -> str:
    return re.sub(r" ?\(([^()]+)\)$", r" \1", name)


def _known_chain(head: str, total: str, chain: str) -> str:
    """TAG52:2-FA18:1 is TG 18:1_34:1."""
    prefix = total.rstrip("0123456789:")
    carbons, double_bonds = (int(n) for n in total.removeprefix(prefix).split(":")[-2:])
    own_carbons, own_double_bonds = (int(n) for n in chain.split(":"))
    return f"{head} {chain}_{prefix}{carbons - own_carbons}:{double_bonds - own_double_bonds}"


def _chains_first(chains: str, head: str) -> str:
    """15:0-18:1 PC is PC 15:0/18:1."""
    label = "".join(re.findall(r"\{.*?\}", chains + head))
    chains, head = (re.sub(r"\{.*?\}", "", text) for text in (chains, head))
    chains = re.sub(r"(?<![OP])-(?=(?:C|[OP]-)?\d+:)", "/", chains)
    return f"{head} {chains}{label}"


def _ceramide_subclass(head: str, acyl: str, chains: str) -> str:
    """Cer[AS] d34:1 has an alpha-hydroxy acyl chain, whether or not the chains show it."""
    chains = re.sub(r"^\((.+)\)$", r"\1", chains)
    if acyl.startswith("E"):
        if "-O-" not in chains and "FA" not in chains:
            raise LipidpropError(
                "programs count the ester of such a ceramide differently; name its three chains"
            )
        return f"{head} " + re.sub(r"-O-(.+)", r";3OH(FA \1)" if acyl == "EB" else r";O(FA \1)", chains)
    hydroxyl = {"A": ";2OH", "B": ";3OH", "H": ";O"}.get(acyl, "")
    if re.search(r"[/_]", chains) and acyl in "AB":
        return f"{head} {re.sub(r'[+;]O$', '', chains)}{hydroxyl * ('OH' not in chains)}"
    return f"{head} {chains}{hydroxyl * ('O' not in chains)}"


def _both_bonds(head: str, first: str, second: str, position: str, geometry: str) -> str:
    bond = f"({position}{'Z' if geometry == 'cis' else 'E'})"
    return f"{head} {first}{bond}/{second}{bond}"


# One chain, rewritten to the shorthand of 2020.
CHAINS = [
    Rule(r"^(?:[cCn]|FA ?)(?=\d)|(?<!\d) | (?!\d)|\[[RS]\]|\([RS]\)", ""),
    Rule(r"^(?:[oe]-?|O(?=\d))(?=\d)", "O-"),
    Rule(r"^(?:p-?|P(?=\d))(?=\d)", "P-"),
    Rule(r"^(?:dd|D)(?=\d)", "d"),
    Rule(r"^O-(\d+):([1-9])p$", lambda m: f"P-{m[1]}:{int(m[2]) - 1}"),  # LipidCreator
    Rule(r"^(O-<N>)a$", r"\1"),
    Rule(r"^(<N>)e\b", r"O-\1"),
    Rule(r"^(<N>)p\b", r"P-\1"),
    Rule(r"^h(<N>)", r"\1;2OH"),
    Rule(r"^(P-\d+:)(\d)\(1Z(?:,([\dEZ,]+))?\)", lambda m: m[1] + m[2] + (f"({m[3]})" if m[3] else "")),
    Rule(
        r"^O-(\d+):(\d)\(1Z(?:,([\dEZ,]+))?\)",
        lambda m: f"P-{m[1]}:{int(m[2]) - 1}" + (f"({m[3]})" if m[3] else ""),
    ),
    Rule(r"(\d+):(\d+)[,(]?(?:n-?|w-?|omega-?)(\d{1,2})([ct]?)\)?", lambda m: _omega(*m.groups())),
    Rule(r"\((?:delta|del)?(\d+)-?(cis|trans)\)", lambda m: f"({m[1]}{'Z' if m[2] == 'cis' else 'E'})"),
    Rule(r"\((?:delta)?([\dEZez,]+)\)", lambda m: f"({m[1].upper()})"),
    Rule(r"(\d+):(\d+)(?:-DC|\(COOH\)|\(DC\))", lambda m: f"{int(m[1]) - 1}:{m[2]};{int(m[1]) - 1}COOH"),
    Rule(r"(\d+):(\d+)\(CHO\)", r"\1:\2;\1oxo"),
    Rule(r"(\d+):0\((\d+)[Cc]p\)", lambda m: f"{int(m[1]) + 1}:0;[{m[2]}-{int(m[2]) + 2}cy3:0]"),
    Rule(r"(?<=\d)-(?=OH|Me)(?<!:\d-)", ""),
    Rule(r"(?<=\d)Ke\b", "oxo"),
    Rule(r"\+[hp]O$|-OH?$|\+OH$|;?\(OH\)$", ";O"),
    Rule(r";?[(\[]((?:\d+(?:OOH|OH|OMe|Me|oxo|Ep),?)+)[)\]]", lambda m: ";" + m[1].replace(",", ";")),
    Rule(r"[;,+](\d?)[Oo](?![A-Za-z\d])", r";O\1"),  # MS-DIAL's ;2O
    Rule(r"[,+]O(?=\d)|;o(?=\d)", ";O"),
    Rule(r";(\d)(?=$|\[)", r";O\1"),  # Lipotype's ;2
    Rule(r";O0", ""),
]


def normalise_chain(text: str) -> str:
    return text if re.fullmatch(r"\d+:\d+", text) else rewrite(text, CHAINS, [])


def _omega(carbons: str, count: str, omega: str, geometry: str) -> str:
    """18:2n-6 is 18:2(9Z,12Z)."""
    positions = [int(carbons) - int(omega) - 3 * i for i in reversed(range(int(count)))]
    return f"{carbons}:{count}({','.join(str(p) + ('E' if geometry == 't' else 'Z') for p in positions)})"
