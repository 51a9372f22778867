"""Sites from tables, maps and objects in memory."""

import io
import warnings

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapefile
import shapely

import ensemble_plg as plg

from .samples import geojson, picture, workbook, zipped

PLACES = [[10.5, 60.25], [11.0, 61.5], [12.75, 60.0]]
SPECIES = ["Quercus robur", "", "Érable"]
POINTS = list(shapely.points(PLACES))
X, Y = np.transpose(PLACES).tolist()
FRAME = pd.DataFrame({"tag": [7, 8, 9], "x": X, "y": Y, "Species": ["Quercus robur", None, "Érable"]})
FIELDS = [{"SPECIES": each or None} for each in SPECIES]


def read(source, **options):
    """The sites, each one's species, and all that was warned of."""
    with warnings.catch_warnings(record=True, action="always", category=plg.EnsembleWarning) as caught:
        sites = plg.read_sites(source, **options)
    return sites, [[*sites.labels, ""][k] for k in sites.species], "".join(str(each.message) for each in caught)


def saved(folder, content, name="stems.dat"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def zipped_shapefile(system):
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("SPECIES")
        for place, species in zip(PLACES, SPECIES, strict=True):
            writer.point(*place)
            writer.record(species)
    prj = pyproj.CRS(system).to_wkt("WKT1_ESRI")
    return zipped({"a.prj": prj} | {f"a.{suffix}": file.getvalue() for suffix, file in files.items()})


def kml():
    marks = (
        f'<Placemark><ExtendedData><Data name="species"><value>{species}</value></Data></ExtendedData>'
        f"<Point><coordinates> {x},{y},3 </coordinates></Point></Placemark>"
        for (x, y), species in zip(PLACES, SPECIES, strict=True)
    )
    return f"<kml><Document>{''.join(marks)}</Document></kml>"


FILES = {
    "csv": FRAME.to_csv(index=False),
    "with an index": FRAME.to_csv(na_rep="NA"),
    "semicolons": ("Plot 3, in x and y\n\n" + FRAME.to_csv(sep=";", decimal=",")).encode("cp1252"),
    "utf-16": FRAME.to_csv(sep="\t").encode("utf-16"),
    "latitude first": FRAME.rename(columns={"x": "Longitude", "y": "Lat (°)"}).iloc[:, ::-1].to_csv(index=False),
    "beside like names": FRAME.assign(crown_x=1, crown_y=2).to_csv(index=False),
    "a remark of two lines": FRAME.assign(tag=['leans,\n5,6 "north"', "", "b"]).to_csv(index=False),
    "row names": 'x\ty\tspecies\n"1"\t10.5\t60.25\tQuercus robur\n"2"\t11\t61.5\tNA\n"3"\t12.75\t60\tÉrable\n',
    "wkt": pd.DataFrame({"WKT": shapely.to_wkt(POINTS), "species": SPECIES}).to_csv(index=False),
    "workbook": workbook(notes=[["mapped in", 2019]], stems=[["x", "y", "species"], *zip(X, Y, SPECIES, strict=True)]),
    "geojson": geojson(POINTS, FIELDS),
    "shapefile": zipped_shapefile(4326),
    "kml": kml(),
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_of_file_gives_the_same_sites(tmp_path, form):
    sites, species, said = read(saved(tmp_path, FILES[form]))
    assert (sites.name, sites.points.tolist(), species) == ("stems", PLACES, SPECIES)
    assert "no species is given for 1 site" in said


@pytest.mark.parametrize(
    "content",
    ["10.5 60.25\n11 61.5\n12.75 60", "# x y\n10.5 60.25\n11 61.5\n12.75 60", shapely.MultiPoint(PLACES).wkt]
    + ["\n".join(shapely.to_wkt(POINTS)), str(PLACES), geojson([shapely.MultiPoint(PLACES)])],
)
def test_files_of_places_alone(tmp_path, content):
    sites, species, said = read(saved(tmp_path, content))
    assert (sites.points.tolist(), species, said) == (PLACES, [""] * 3, "")


@pytest.mark.parametrize(
    "source",
    [PLACES, np.array(PLACES), POINTS, shapely.points(PLACES), pd.Series(POINTS), shapely.MultiPoint(PLACES)]
    + [pd.DataFrame(PLACES), {"y": Y, "x": X}, FRAME[["y", "x"]], FRAME[["y", "x"]].to_records(index=False)],
)
def test_places_in_memory(source):
    sites, species, said = read(source)
    assert (sites.points.tolist(), species, said) == (PLACES, [""] * 3, "")


@pytest.mark.parametrize("source", [FRAME, FRAME.convert_dtypes(), {"geometry": POINTS, "species": SPECIES}])
def test_species_in_memory(source):
    assert read(source)[1] == SPECIES


def test_geopandas_brings_its_system():
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame(FRAME.assign(x=0), geometry=POINTS, crs=32622)
    sites, species, _ = read(frame)
    assert (sites.points.tolist(), species, pyproj.CRS(sites.system).to_epsg()) == (PLACES, SPECIES, 32622)
    assert read(frame.geometry)[0].system == sites.system


def test_a_geopackage_gives_its_one_layer_of_points(tmp_path):
    from .test_gdal import add_layer

    add_layer(path := tmp_path / "plot.gpkg", "boundary", [shapely.box(0, 0, 99, 99)])
    add_layer(path, "stems", POINTS, species=[2, -1, 0])
    sites, species, said = read(path)
    assert (sites.points.tolist(), species, sites.system) == (PLACES, ["2", "", "0"], "EPSG:32622")
    assert "read the layer stems" in said and plg.read_region(path, pick="layer=boundary").area == 99**2
    add_layer(path, "posts", POINTS)
    with pytest.raises(plg.InputError, match=r'2 layers of points \(stems, posts\).*pick={"layer": "stems"}'):
        plg.read_sites(path)
    add_layer(path, "saplings", POINTS[:2], height=[1, 2])
    assert plg.read_sites(path, pick={"layer": "saplings", "height": 2}).points.tolist() == PLACES[1:2]


def test_a_field_named_layer_or_sheet_is_picked_by_in_any_capitals(tmp_path):
    from .test_gdal import add_layer

    boxes, kinds = [shapely.box(0, 0, 2, 2), shapely.box(5, 5, 8, 8)], np.array(["plot", "pond", "pond"], object)
    add_layer(path := tmp_path / "a.gpkg", "plot", boxes, Layer=kinds[:2])
    add_layer(path, "stems", POINTS, Layer=kinds)
    assert plg.read_region(path, pick="layer=plot").area == 4
    assert plg.read_sites(path, pick={"layer": "pond"}).points.tolist() == PLACES[1:]
    book = saved(tmp_path, workbook(north=[["Sheet", "WKT"], ["north", boxes[0].wkt], ["south", boxes[1].wkt]]))
    assert plg.read_region(book, pick="sheet=north").area == 4


def test_a_sheet_is_picked_as_rows_are(tmp_path):
    sheets = {"2014": [["x", "y"], [1, 2]], "2019": [["x", "y", "status"], [3, 4, "dead"], [5, 6, "alive"]]}
    path = saved(tmp_path, workbook(**sheets))
    with pytest.raises(plg.InputError, match='2 sheets .*pick={"sheet": "2014"}'):
        plg.read_sites(path)
    for wanted in (2020, [2014, 2019]):
        with pytest.raises(plg.InputError, match="must be one of '2014', '2019', not 20"):
            plg.read_sites(path, pick={"sheet": wanted})
    assert plg.read_sites(path, pick={"sheet": 2014}).points.tolist() == [[1, 2]]
    assert plg.read_sites(path, pick={"Sheet": ["2019"], "status": "alive"}).points.tolist() == [[5, 6]]


def test_a_column_named_sheet_is_not_taken_for_the_sheets(tmp_path):
    rows = [["x", "y", "Sheet"], [7, 8, "a"], [9, 1, "b"]]
    path = saved(tmp_path, workbook(a=rows, b=rows))
    with pytest.raises(plg.InputError, match='pick={"xlsx_sheet": "a"}'):
        plg.read_sites(path, pick={"sheet": "b"})
    assert len(plg.read_sites(path, pick={"xlsx_sheet": "b"})) == 2
    assert plg.read_sites(path, pick={"xlsx_sheet": "b", "sheet": "a"}).points.tolist() == [[7, 8]]


def test_one_workbook_holds_the_stems_the_corners_and_the_traits(tmp_path):
    stems = [["x", "y", "species"], [1, 1, "oak"], [8, 4, "ash"], [8, 1, "ash"], [1, 4, "oak"], [4, 2, "oak"]]
    corners, traits = [["x", "y"], [0, 0], [9, 0], [9, 5], [0, 5]], [["species", "speed"], ["ash", 2], ["oak", 3]]
    path = saved(tmp_path, workbook(stems=stems, corners=corners, traits=traits))
    assert plg.read_region(path, pick="sheet=corners").area == 45
    with pytest.raises(plg.InputError, match='has 2 outlines.*pick="stems"'):
        plg.pack("disk", sites=[(1, 1)], window=path)
    assert plg.with_traits(plg.Mixture({"oak": "disk", "ash": "disk"}), path).speeds == (3, 2)


def test_whole_numbers_with_gaps_count_the_species():
    sites, species, _ = read({"x": [0.1, 0.4, 0.8], "y": [0.5] * 3, "species": [1.0, np.nan, 0.0]})
    assert species == ["1", "", "0"]
    assert plg.pack(plg.Mixture(["disk", "square"]), sites=sites).species[[0, 2]].tolist() == [1, 0]


def test_another_column_is_told_of_and_can_be_named():
    frame = FRAME.rename(columns={"Species": "Latin name"})
    _, species, said = read(frame)
    assert species == [""] * 3 and '`read_sites(species="Latin name")`' in said
    assert read(frame, species="latin NAME")[1] == SPECIES
    assert read(FRAME, species="")[1:] == ([""] * 3, "")
    with pytest.raises(plg.InputError, match="no column 'Genus' of species; it has 'tag', 'x'"):
        plg.read_sites(frame, species="Genus")


def test_what_was_chosen_or_left_out_is_told(tmp_path):
    sites, _, said = read(saved(tmp_path, "tag,utm_x,utm_y\n1,5,6\n#2,7,8\n3,9,9"))
    assert len(sites) == 2 and "took 'utm_x' and 'utm_y'" in said and "left out 1 row marked as comments" in said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y,species\n,,oak\n1,2,oak\n3,NA,ash", "2 of the 3 have no finite x and y .the first is line 2"),
        ('x,y,note\n1,2,"a\nb"\n3,,c', "1 of the 2 have no finite x and y .the first is line 4"),
        (
            "WKT,species\n,oak\nPOINT (1 2),oak\nPOINT EMPTY,ash",
            "2 of the 3 have no finite x and y .the first is line 2",
        ),
        (geojson([POINTS[0], None]), "1 of the 2 have no finite x and y .the first is number 2"),
        (geojson([POINTS[0], shapely.box(0, 0, 1, 1)]), "1 of its 2 features are polygons or lines"),
        ("u,v,dbh\n1,2,3\n4,5,6", "which columns are the coordinates.*u,v,dbh"),
        ("1,2,3\n4,5,6", "which columns are the coordinates"),
        ("x,y,lon,lat\n1,2,3,4", 'which columns are the coordinates.*x="x", y="y".*x="lon", y="lat"'),
        ("0,1\n0.5,0.25", "the header that pandas writes"),
        ("species x y dbh\n1 2 3\noak 4 5 6", "line 2 .* 3 cells for 4 columns"),
        ("x,y\n1,5,2,5", "4 cells for 2 columns"),
        ("x,y,species,species\n1,2,a,b", "2 columns headed 'species'"),
        ("x,y\n", "no rows"),
        ("SRID=4326;POINT (1 2)\nSRID=3857;POINT (1 3)", "2 coordinate systems"),
        (workbook(a=[["x", "y"], [1, 2]], b=[["x", "y"], [3, 4]]), r"2 sheets that could be meant \(a, b\)"),
        (picture(np.zeros((4, 4), np.uint8)), "is a picture"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_doubtful_files_are_refused(tmp_path, content, cause):
    with pytest.raises(plg.InputError, match=f"sites: .*stems.dat: .*{cause}"):
        plg.read_sites(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([], "holds no points"),
        ([X, Y], r"shape \(2, 3\)"),
        ([(1, 2), (np.inf, 3)], "1 of the 2"),
        ({"x": X, "y": Y[:2]}, "unlike length"),
        (shapely.box(0, 0, 1, 1), "polygons or lines"),
        (object(), "must be numbers"),
    ],
)
def test_bad_objects_are_refused(source, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.read_sites(source)


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
@pytest.mark.parametrize("form", ["latitude first", "geojson", "shapefile", "kml"])
def test_degrees_go_with_a_region_in_degrees_however_that_is_spelled(tmp_path, form):
    sites, ground = plg.read_sites(saved(tmp_path, FILES[form])), [shapely.box(10, 59, 13, 62)]

    def region(name):
        crs = {"type": "name", "properties": {"name": name}}
        return plg.read_region(saved(tmp_path, geojson(ground, crs=crs), "plot.json"))

    for name in ("urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326", "EPSG:4979"):
        assert len(sites.in_frame(region(name))) == 3
    with pytest.raises(plg.InputError, match="all 3 are in .*, and the region is in EPSG:32622"):
        sites.in_frame(region("EPSG:32622"))


def test_one_shape_warns_that_it_has_no_use_for_species():
    with pytest.warns(plg.EnsembleWarning, match="species of the sites sites are not used for disk"):
        plg.pack("disk", sites={"x": [0.2, 0.6], "y": [0.5, 0.5], "species": ["oak", "ash"]})


@pytest.mark.parametrize("quote", ["", '"'])
def test_one_column_of_points_may_have_a_heading_and_an_srid(tmp_path, quote):
    cells = ["geom", *(f"SRID=32633;{each.wkt}" for each in POINTS)]
    (tmp_path / "stems.csv").write_text("".join(f"{quote}{cell}{quote}\n" for cell in cells))
    sites = plg.read_sites(tmp_path / "stems.csv")
    assert (sites.points.tolist(), sites.system) == (PLACES, "EPSG:32633")


def test_a_masked_place_is_no_place():
    with pytest.raises(plg.InputError, match="1 of the 3 have no finite x and y"):
        plg.read_sites(np.ma.masked_equal(PLACES, 11.0))
