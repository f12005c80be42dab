import runpy


def percent(figure):
    return float(figure.split("%")[0])


def test_structures_match_lipid_maps(root, shared_data):
    figures = runpy.run_path(root / "scripts/benchmarks/structures.py")["measure"](shared_data, every=15)
    assert percent(figures["LIPID MAPS, core classes: read"]) >= 95
    assert percent(figures["LIPID MAPS, core classes: right formula"]) >= 99.5
    assert percent(figures["LIPID MAPS, core classes: right first InChIKey block"]) >= 95


def test_real_names_are_read(root, shared_data):
    figures = runpy.run_path(root / "scripts/benchmarks/names.py")["measure"](shared_data)
    assert percent(figures["training tables: shorthand names read"]) >= 97
    assert percent(figures["sample exports: shorthand names read"]) >= 97
    assert percent(figures["training tables: m/z agrees"]) >= 97
