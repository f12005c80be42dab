"""Made-up rows in each program's layout, and the real exports where they are at hand."""

import numpy as np
import pytest

from lipidprop import LipidpropError, read_table
from lipidprop.io.write.output import table_bytes

MZTAB = (
    "MTD\tmzTab-version\t2.0.0-M\nMTD\tsoftware[1]\t[, , {program}, 5.5]\n\n"
    "SMH\tSML_ID\tSMF_ID_REFS\tchemical_name\tadduct_ions\n"
    "SML\t1\t9|8\tPC 34:1\t[M+H]+|[M+Na]+\nSML\t2\tnull\tnull\tnull\n\n"
    "SFH\tSMF_ID\tadduct_ion\texp_mass_to_charge\tretention_time_in_seconds\n"
    "SMF\t8\t[M+Na]+\t782.567\t{time}\nSMF\t9\t[M+H]+\t760.585\t{time}\n"
)
PC = {"name": "PC 34:1", "adduct": "[M+H]+", "mz": 760.585, "rt_min": 7.5}
EXPORTS = [
    (
        "msdial-alignment",
        "\t\t\t\t\t\tClass\tQC\n\t\t\t\t\t\tFile type\tQC\n"
        "Alignment ID\tAverage Rt(min)\tAverage Mz\tMetabolite name\tAdduct type\tReference RT\t"
        "Average CCS\ts1\n"
        "0\t7.5\t760.585\tPC 34:1\t[M+H]+\t9.9\t285.5\t100\n",
        PC | {"feature": "0", "ccs": 285.5},
    ),
    (
        "msdial-peaks",
        "PeakID\tTitle\tRT left(min)\tRT (min)\tPrecursor m/z\tAdduct\tCCS\tMSMS spectrum\n"
        f"3\tPC 34:1\t7.4\t7.5\t760.585\t[M+H]+\t-1\t{'184.07:100 ' * 20_000}\n",
        PC | {"feature": "3"},
    ),
    (
        "msdial-peaks",
        "Peak ID\tName\tRT (min)\tPrecursor m/z\tAdduct\tCCS\n3\tPC 34:1\t7.5\t760.585\t[M+H]+\t285.5\n",
        PC | {"feature": "3", "ccs": 285.5},
    ),
    (
        "lipidsearch",
        "".join(f"#[s1-{number}]:run{number}.raw\n" for number in range(300))
        + "\nLipidIon\tCalcMz\tArea[a]\tArea[b]\tArea[c]\tObsMz[a]\tObsMz[b]\tRt[a]\tRt[b]\tRt[c]\n"
        "PC(34:1)+H\t760.5851\t5\t6\t0\t760.585\t\t7.25\t7.75\t6.0\n",
        {"name": "PC(34:1)+H", "mz": 760.585, "rt_min": 7.5},
    ),
    (
        "lipidsearch",
        "Job Name\tx\n\nResult\nRej\tLipidMolec\tCalc Mass\tBaseRt\tMainIon\n0\tPC(34:1)\t759.578\t7.5\t+H\n",
        {"name": "PC(34:1)", "adduct": "+H", "rt_min": 7.5},
    ),
    (
        "skyline",
        "Molecule List Name,Precursor Name,Molecule Name,Precursor Adduct,Precursor Mz,Product Mz,"
        "Explicit Retention Time,Retention Time\nPC,761,PC 34:1,[M+H]+,760.585,184.1,7,7.5\n",
        PC,
    ),
    (
        "skyline",
        "Molecule List,Molecule,Explicit Retention Time,Stdev Best Retention Time,"
        "a Retention Time,b Retention Time,c Best Retention Time\nPC,PC 34:1,7,0.1,7.25,#N/A,7.75\n",
        {"name": "PC 34:1", "rt_min": 7.5},
    ),
    (
        "mzmine",
        "id,rt_range:min,rt,mz,ccs,lipid_annotations:lipid_annotations,"
        "lipid_annotations:ion_adduct,"
        "datafile:a:rt\n"
        "4,7.4,7.5,760.585,285.5,PC 34:1,[M+H]+,7.6\n",
        PC | {"feature": "4", "ccs": 285.5},
    ),
    (
        "mzmine",
        "row ID,row m/z,row retention time,row identity (main ID),\n4,760.585,7.5,PC 34:1,\n",
        {"feature": "4", "name": "PC 34:1", "mz": 760.585, "rt_min": 7.5},
    ),
    (
        "metaboscape",
        "FEATURE_ID,RT,PEPMASS,CCS,NAME_METABOSCAPE,ADDUCT\n4,450,759.577724,285.5,PC 34:1,[M+H]+\n",
        PC | {"feature": "4", "ccs": 285.5},
    ),
    ("metaboscape", "RT [min],m/z meas.,Name,Ions\n7.5,760.585,PC 34:1,[M+H]+\n", PC),
    (
        "progenesis",
        ",,,,,Normalised abundance,Raw abundance\n,,,,,QC,QC\n"
        "Compound,Neutral mass (Da),m/z,Retention time (min),CCS (angstrom^2),a,a,Accepted Description,Adducts\n"
        '7.50_759.5778n,759.5778,760.585,7.5,285.5,1,2,PC 34:1,"M+Na, M+H, M+K"\n',
        PC | {"feature": "7.50_759.5778n", "adduct": "M+H", "ccs": 285.5},
    ),
    ("mztab", MZTAB.format(program="Other", time=450), PC | {"feature": "9"}),
    (
        "mzmine",
        "id,mz,rt,compound_db_identity:compound_name,compound_db_identity:adduct\n4,760.585,7.5,PC 34:1,[M+H]+\n",
        PC | {"feature": "4"},
    ),
    (
        "xcms",
        "name,fold,mzmed,mzmin,mzmax,rtmed,rtmin,rtmax\nM761T450,1.2,760.585,760.58,760.59,450,445,455\n",
        {"feature": "M761T450", "mz": 760.585, "rt_min": 7.5},
    ),
    (
        "compound-discoverer",
        "Name,Calc. MW,m/z,RT [min],Reference Ion\nPC 34:1,759.5778,760.585,7.5,[M+H]+\n",
        PC,
    ),
    (
        "compound-discoverer",
        "Name,Molecular Weight,RT [min],Polarity,Area: a.raw (F1)\nPC 34:1,759.577724,7.5,+,100\n",
        PC | {"polarity": "positive"},
    ),
    (
        "lipidex",
        "Retention Time (min),Quant Ion,Polarity,Identification,Lipid Class,\n7.5,804.576,-,PC 34:1,PC,\n",
        {"name": "PC 34:1", "mz": 804.576, "rt_min": 7.5, "polarity": "negative"},
    ),
    (
        "lipidxplorer",
        "QNAME,CHEMSC,NAME,MASS,PREC:a.raw\n###,PC,,,\nPC,C42H83NO8P,PC 34:1,760.585,100\n",
        {"name": "PC 34:1", "mz": 760.585},
    ),
    (
        "maf",
        "metabolite_identification\tmass_to_charge\tmodifications\tretention_time\tspecies\n"
        "PC 34:1\t760.585\t[M+H]+\t7.5\tMus musculus\n",
        PC,
    ),
    (
        "metabolon",
        ",,,SAMPLE_NAME,a\n,,,GROUP,x\nBIOCHEMICAL,PLATFORM,RI,MASS,g\nPC 34:1,LC/MS Pos Late,2100,760.585,9\n",
        {"name": "PC 34:1", "mz": 760.585, "polarity": "positive"},
    ),
    (
        "mrmkit",
        "feature_name\tinternal_standard\tprecursor_mz\trt_apex\nPC 34:1\tPC 33:1 d7\t760.6\t7.5\n",
        {"name": "PC 34:1", "mz": 760.6, "rt_min": 7.5},
    ),
    (
        "retimeml",
        "Lipid ID,Mass ,Type,Predicted Retention Time,Retention Time\nSM (d34:1)^,703.6,Train,9,7.5\n",
        {"name": "SM (d34:1)^", "role": "standard", "rt_min": 7.5},
    ),
    (
        "msp",
        "Name: PC 34:1\nPrecursorMZ: 760.585\nPrecursor_type: [M+H]+\nRETENTIONTIME: 7.5\nCCS: -1\n"
        "Num Peaks: 1\n184.07\t100\n",
        PC,
    ),
]


def first_row(table):
    return {
        field: value
        for field, value in table.fields.drop(columns="intensity").iloc[0].dropna().items()
        if value != ""
    }


@pytest.mark.parametrize(("format", "text", "expected"), EXPORTS, ids=[export[0] for export in EXPORTS])
def test_exports_are_read_and_read_back(read, format, text, expected):
    table = read(text, "export.txt")
    assert (table.format, first_row(table)) == (format, expected)
    assert not table.problems.any()
    assert first_row(read(table_bytes(table.original.assign(lipid="x", rt_pred=1.0), ".csv"))) == expected


def test_unannotated_features_stay_with_no_name(read):
    names = ["Unknown", "RIKEN P-VS1 ID-12", "w/o MS2:RIKEN N-VS1 ID-3", "null", "#N/A", "no MS2: PE 38:4"]
    table = read("Alignment ID,Metabolite name,SMILES\n" + "".join(f"1,{name},CCO\n" for name in names))
    assert table.fields["name"].tolist() == [""] * 5 + ["no MS2: PE 38:4"]
    assert table.fields["smiles"].tolist() == [""] * 5 + ["CCO"]
    assert table.original["Metabolite name"].tolist() == names


def test_minutes_in_mztab_are_taken_only_from_the_program_known_to_write_them(read):
    table = read(MZTAB.format(program="MS-DIAL", time=7.5))
    np.testing.assert_array_equal(table.fields["rt_min"], [7.5, np.nan])
    assert "MS-DIAL writes minutes" in table.describe()
    assert read(MZTAB.format(program="MS-DIAL", time=450)).fields["rt_min"][0] == 7.5
    with pytest.raises(LipidpropError, match="look like minutes"):
        read(MZTAB.format(program="Other", time=7.5))


def test_times_that_may_be_either_in_mztab_are_asked_about(read):
    with pytest.raises(LipidpropError, match="could be minutes or seconds.*--rt-unit"):
        read(MZTAB.format(program="MS-DIAL", time=120))
    assert read(MZTAB.format(program="MS-DIAL", time=120), rt_unit="s").fields["rt_min"][0] == 2
    assert read(MZTAB.format(program="mzmine", time=7.5)).fields["rt_min"][0] == 7.5


def test_an_mztab_molecule_gets_its_monoisotopic_feature_and_its_ccs(read):
    table = read(
        "MTD\tmzTab-version\t2.0.0-M\nSMH\tSML_ID\tSMF_ID_REFS\tchemical_name\n"
        "SML\t1\t1|2\tPC 34:1\nSML\t2\t1\tRIKEN P-VS1 ID-7\n"
        "SFH\tSMF_ID\tisotopomer\texp_mass_to_charge\topt_global_CCS_values\n"
        'SMF\t1\t[MS,MS:1002957,"isotopomer MS peak","13C peak"]\t761.588\t286\nSMF\t2\tnull\t760.585\t285.5\n'
    )
    assert first_row(table) == {"name": "PC 34:1", "feature": "2", "mz": 760.585, "ccs": 285.5}
    assert table.fields["name"][1] == "" and np.isnan(table.fields["mz"][1])


@pytest.mark.parametrize("molecules", ["", "SMH\tSML_ID\tSMF_ID_REFS\tchemical_name\nSML\t1\tnull\tnull\n"])
def test_mztab_with_only_features(read, molecules):
    start, features = MZTAB.format(program="XCMS", time=450).split("\n\n")[::2]
    assert read(f"{start}\n{molecules}{features}").fields["mz"].tolist() == [782.567, 760.585]


def test_mzmine_names_each_row_from_the_source_that_filled_it(read):
    table = read(
        "mz,rt,lipid_annotations:lipid_annotations,lipid_annotations:ion_adduct,"
        "spectral_db_matches:compound_name,spectral_db_matches:ion_adduct,ion_identities:ion_identities\n"
        "760.585,7.5,PC 34:1,[M+H]+,PE 37:1,[M+Na]+,\n725.557,7,,,SM 34:1,[M+Na]+,\n"
        "874.786,20,,,TG 52:3,,[M+NH4]+\n500.1,3,,,,,\n"
    )
    assert table.fields["name"].tolist() == ["PC 34:1", "SM 34:1", "TG 52:3", ""]
    assert table.fields["adduct"].tolist() == ["[M+H]+", "[M+Na]+", "[M+NH4]+", ""]


@pytest.mark.parametrize(
    ("index", "kind", "minutes"),
    [(7.5, "", 7.5), (450, "RT", 7.5), (450, "Fiehn", np.nan), (2100, "", np.nan)],
)
def test_an_mwtab_index_counts_only_where_it_is_a_time(read, index, kind, minutes):
    table = read(
        "#METABOLOMICS WORKBENCH\nMS_METABOLITE_DATA_START\nSamples\ta\tb\nFactors\tx\ty\nPC 34_1\t100\t300\n"
        "MS_METABOLITE_DATA_END\nMETABOLITES_START\nmetabolite_name\tmoverz_quant\tri\tri_type\n"
        f"PC 34:1\t760.585\t{index}\t{kind}\nMETABOLITES_END\n#END\n"
    )
    np.testing.assert_array_equal(table.fields[["mz", "rt_min", "intensity"]], [[760.585, minutes, 200]])


def test_a_damaged_mztab_row_is_not_dropped_silently(read):
    with pytest.raises(LipidpropError, match="row 6"):
        read(MZTAB.format(program="Other", time=450).replace("SML\t2", "SLM\t2"))


def test_the_format_can_be_set(read):
    assert read("Name,RT\nPC 34:1,90\n", format="MetaboScape").fields["rt_min"][0] == 1.5


def test_a_skyline_mz_is_marked_as_a_setting(read):
    assert not read("Molecule List Name,Precursor Name,Precursor Mz\nPC,PC 34:1,760.6\n").mz_is_measured
    assert read("name,mz\nPC 34:1,760.585\n").mz_is_measured


@pytest.mark.parametrize(
    ("file", "format", "rows", "named", "latest"),
    [
        ("lipidsearch/v4_ion_alignment_neg_harvard.txt", "lipidsearch", 41, 41, 34.6),
        ("lipidsearch/v4_molecule_alignment_wenting.txt", "lipidsearch", 155, 155, 58.2),
        ("lipidsearch/v5_molecule_lipidcruncher.csv", "lipidsearch", 200, 200, 55.6),
        ("markerlynx/marker_report_2016.csv", "plain", 200, 0, 7.4),
        ("metaboscape/gnps_export_srm1950.csv", "metaboscape", 200, 197, 18.0),
        ("msdial/v4_alignment_pasef_ccs_gnps.txt", "msdial-alignment", 200, 172, 8.1),
        ("msdial/v4_alignment_riken_adrenal.csv", "msdial-alignment", 200, 200, 16.5),
        ("msdial/v4_peaklist_msridd.txt", "msdial-peaks", 16, 16, 15.0),
        ("msdial/v5_alignment_kidney_mslipidmapper.csv", "msdial-alignment", 200, 200, 15.7),
        ("msdial/v5_alignment_serum_rtanchor.csv", "msdial-alignment", 200, 154, 22.1),
        ("msp/msdial_lipids_rt_ms2lipid.msp", "msp", 3, 3, 7.2),
        ("mzmine/v4_features_lipid_annotations.csv", "mzmine", 49, 46, 1.9),
        ("mztabm/lda2_mouse_liver_neg.mztab", "mztab", 54, 54, 37.2),
        ("mztabm/msdial5_height.mztab", "mztab", 200, 200, 6.4),
        ("retimeml/data_entry_template.xlsx", "retimeml", 25, 25, 17.7),
        ("retimeml/input_hexcer.csv", "retimeml", 37, 37, 16.6),
        ("skyline/report_lipidr.csv", "skyline", 200, 200, 9.9),
        ("skyline/report_molecule_transition_results_midar.csv", "skyline", 109, 109, 3.2),
        ("skyline/report_soil_pivot.csv", "skyline", 200, 200, 24.45),
        ("skyline/transitions_mrm_whiley.csv", "skyline", 200, 200, 13.1),
    ],
)
def test_real_exports(shared_data, file, format, rows, named, latest):
    table = read_table(shared_data / "formats" / file)
    assert (table.format, len(table), (table.fields["name"] != "").sum()) == (format, rows, named)
    assert table.fields["rt_min"].max() == pytest.approx(latest, abs=0.06)
    assert not table.problems.any()


def test_skyline_s_unnamed_molecules_take_the_name_of_their_list(read):
    table = read("Molecule List,Molecule,Retention Time\nPC 34:1,Molecule [759.57/759.57],7\nPE,PE 34:1,8\n")
    assert table.fields["name"].tolist() == ["PC 34:1", "PE 34:1"]


def test_an_mwtab_file_that_was_saved_as_csv(read):
    table = read(
        "#METABOLOMICS WORKBENCH,,,\nMS_METABOLITE_DATA_START,,,\nSamples,A,B,\nPC 34:1,10,30,\n"
        "MS_METABOLITE_DATA_END,,,\nMETABOLITES_START,,,\nmetabolite_name,,,\nPC 34:1,,,\nMETABOLITES_END,,,\n"
    )
    assert table.original.to_dict("records") == [{"metabolite_name": "PC 34:1", "A": 10, "B": 30}]
