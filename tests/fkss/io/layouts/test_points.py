import json

import pandas as pd
import pytest

from fkss import InputError, read
from tests.fkss.io.examples import GEOJSON
from tests.fkss.io.saving import members_and_notes, parse, workbook

# The expected sets for the three points of the example GEOJSON.
NEAR = {"p": "p q", "q": "p q", "r": "r"}
LON_LAT = "id,{},{}\np,10,60\nq,10.03,60\nr,10,60.03\n"
HOMES = [["home", "x", "y"], ["h1", 0, 0], ["h2", 1, 0], ["h3", 9, 9]]
SITES = [["place", "x", "y"], ["s1", 0.5, 0], ["s2", 9, 8]]
REACHED = {"s1": "h1 h2", "s2": "h3"}


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        (LON_LAT.format("Lon_deg", "Lat_deg"), {"coordinates": "Lon_deg,Lat_deg"}, "'Lat_deg' is read as the latitude"),
        (LON_LAT.format("longitud", "latitud"), {"coordinates": "2,3"}, "'latitud' is read as the latitude"),
        (LON_LAT.format("a", "b"), {"coordinates": "b,a"}, "'b' is read as the latitude, and 'a' as the longitude"),
        (LON_LAT.format("X", "Y"), {}, "'X' is read as the longitude"),
        (LON_LAT.format("X", "Y").replace(",10", ",110"), {"coordinates": "X,Y"}, "'Y' is read as the latitude"),
    ],
)
def test_names_or_ranges_settle_the_order_of_the_axes(content, options, caution):
    members, notes = members_and_notes(content, radius_km=2, **options)
    assert members == NEAR
    assert caution in notes


def test_the_flags_that_a_warning_names_give_the_right_result():
    table = LON_LAT.format("POINT_X", "POINT_Y")
    assert "--coordinates POINT_Y,POINT_X" in members_and_notes(table, radius_km=2, coordinates="POINT_X,POINT_Y")[1]
    notes = members_and_notes(table, radius=0.04, coordinates="POINT_X,POINT_Y")[1]
    assert "--radius-km KM --coordinates POINT_Y,POINT_X" in notes
    assert members_and_notes(table, radius_km=2, coordinates="POINT_Y,POINT_X") == (NEAR, "")


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        (
            LON_LAT.format("lon", "lat"),
            {"sites": pd.DataFrame({"lat": [10], "lon": [60]})},
            "no memberships, so no set burdens anyone. Likely cause: the axes of the sites seem swapped",
        ),
        (
            LON_LAT.format("lon", "lat") + "s,60.01,10\nt,10,60\n",
            {},
            "the axes of 's' (1 of the points in all) seem swapped",
        ),
        (LON_LAT.format("lon", "lat") + "s,0,0\n", {}, "line 5: 0, 0 is in the ocean"),
        ("id,lat,lon,population\np,1,1,70\nq,1,1,3\nr,2,2,1\n", {}, "'population' goes unused"),
        ("id,lat,lon,type\np,1,1,home\nq,1,1,site\nr,2,2,home\n", {}, "'type' goes unused; every point is both"),
    ],
)
def test_points_that_look_misread_get_a_warning(content, options, caution):
    assert caution in members_and_notes(content, radius_km=2, **options)[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lat,lon\np,-122.3,47.6\n", "the two columns may be swapped"),
        ("id,lat,lon\np,5800000,390000\n", "for lengths such as metres, give --radius"),
        (
            "id,x,y\np,0.25,1.75\nq,3.25,2.5\n",
            "may be lengths, which take --radius; for degrees, add --coordinates y,x",
        ),
        (json.dumps(GEOJSON).replace('"Point"', '"Polygon"'), "feature 1 is a Polygon.*centroids"),
        (json.dumps(GEOJSON).replace("[10.03, 60]", "[10.03]"), "feature 2 needs a longitude and a latitude"),
        ('{"type": "FeatureCollection", "features": []}', "at least one"),
    ],
)
def test_coordinates_that_are_no_degrees_are_refused_with_the_remedy(content, message):
    with pytest.raises(InputError, match=message):
        parse(content, radius_km=2)


def test_degrees_across_a_continent_are_noticed_and_lengths_in_quarters_are_not():
    cities = "id,x,y\na,2.3522,48.8566\nb,4.9,52.37\nc,-9.14,38.72\nd,24.94,60.17\ne,23.73,37.98\n"
    assert "look like degrees" in members_and_notes(cities, radius=10)[1]
    assert members_and_notes("id,x,y\na,10.25,20.5\nb,11.75,21.5\nc,15.5,22.25\n", radius=2)[1] == ""


def test_projected_geojson_has_x_and_y():
    projected = GEOJSON | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25833"}}}
    text = json.dumps(projected).replace("10.03", "14").replace("60.03", "-70")
    assert members_and_notes(text, radius=5) == (NEAR, "")


def test_homes_and_sites_on_two_sheets(tmp_path):
    named = workbook(SITES, [["notes"]], HOMES, titles=["Candidate sites", "About", "Homes"])
    members, notes = members_and_notes(named, radius=1)
    assert members == REACHED
    assert "the sites from 'Candidate sites'" in notes
    (tmp_path / "both.xlsx").write_bytes(named)
    assert members_and_notes(named, radius=1, sites=tmp_path / "both.xlsx")[0] == REACHED
    assert members_and_notes(
        pd.DataFrame(HOMES[1:], columns=HOMES[0]), radius=1, sites=tmp_path / "both.xlsx", sites_sheet="candidate sites"
    ) == (REACHED, "")

    unnamed = workbook(HOMES, SITES, titles=["A", "B"])
    members, notes = members_and_notes(unnamed, radius=1)
    assert list(members) == ["h1", "h2", "h3"]
    assert "--sites-sheet NAME" in notes
    assert members_and_notes(unnamed, radius=1, sites_sheet="B") == (REACHED, "")
    with pytest.raises(InputError, match="for a sheet, give --sites-sheet 'B'"):
        parse(unnamed, radius=1, sites="B")
    with pytest.raises(InputError, match="a sheet, but this is not a workbook"):
        read(pd.DataFrame(HOMES[1:], columns=HOMES[0]), 1, radius=1, sites_sheet="B")


def test_a_merged_group_holds_for_all_its_sites():
    rows = [["id", "x", "y", "zone"], ["a", 0, 0, "n"], ["b", 1, 0], ["c", 5, 5, "s"], ["d", 5, 6]]
    assert parse(workbook(rows, merged=["D2:D3", "D4:D5"]), radius=2, groups="zone").groups == ("n", "n", "s", "s")
