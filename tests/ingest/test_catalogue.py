import pytest

from tracker.errors import InputError
from tracker.ingest import Field, read_catalogue, read_records


@pytest.fixture
def catalogue(read):
    return lambda text, **told: read_catalogue(text.encode(), read.context(**told))


def test_every_setting_is_read(catalogue):
    rows = catalogue(
        "SKU;Description;Vendor;Unit cost;alpha;max_gap;"
        "Lead time (days);Service level;Pack size;MOQ;Method\n"
        "0017;Oat milk;Acme;€ 1,25;0,2;6;14 days;97,5%;12;24;SBA\n"
        "B;;;;;;;;;;\n"
    )
    given = [{k: v for k, v in row.items() if v is not None} for row in rows.to_dicts()]
    assert given[0] == {
        "item": "0017",
        "name": "Oat milk",
        "supplier": "Acme",
        "unit_cost": 1.25,
        "alpha": 0.2,
        "max_gap": 6,
        "method": "sba",
        "lead_time_days": 14,
        "service_level": 0.975,
        "pack_size": 12,
        "minimum_order": 24,
    }
    assert given[1] == {"item": "B"}


def test_a_service_level_is_a_share_or_a_percentage(catalogue):
    rows = catalogue("item,location,service_level\nA,Bar,95%\nA,Shop,95\nB,,0.95\n")
    assert rows["service_level"].to_list() == [0.95] * 3
    assert rows["location"].to_list() == ["Bar", "Shop", None]


@pytest.mark.parametrize(
    ("field", "cell"),
    [
        ("alpha", "1.5"),
        ("alpha", "high"),
        ("max_gap", "0"),
        ("lead_time_days", "800"),
        ("service_level", "100%"),
        ("service_level", "1"),
        ("pack_size", "0"),
        ("unit_cost", "-1"),
    ],
)
def test_a_value_out_of_range_is_refused(catalogue, field, cell):
    with pytest.raises(InputError, match=f'f.csv line 3: {field} "{cell}"'):
        catalogue(f"item,{field}\nA,\nB,{cell}\n")


def test_an_item_listed_twice_must_agree_with_itself(catalogue):
    twice = "item,alpha,pack size\nA,0.2,\na,0.2,6\n"
    assert catalogue(twice).select("item", "alpha", "pack_size").rows() == [("A", 0.2, 6)]
    with pytest.raises(InputError, match='line 4: item "A" is listed above with another alpha'):
        catalogue(twice + "A,0.3,\n")


def test_columns_can_be_named(catalogue):
    rows = catalogue("Thing,From\nA,Acme\n", columns={"item": "Thing", "supplier": "From"})
    assert rows.select("item", "supplier").rows() == [("A", "Acme")]


@pytest.mark.parametrize("line", ["-----", "```"])
def test_a_ruled_line_is_no_record(catalogue, line):
    assert catalogue(f"item,cost\nA,1\nB,2\n{line}\n")["item"].to_list() == ["A", "B"]


def test_a_row_of_totals_is_no_record(read):
    def names(text, *required):
        fields = {name: Field(required=True) for name in required}
        fields |= {"email": Field(), "value": Field(number=True)}
        return read_records(text.encode(), read.context(), fields)[required[0]].to_list()

    assert names("supplier,value\nMill,5\nTotal,7\nDairy,1\nTOTAL,13\n", "supplier") == [
        "Mill",
        "Total",
        "Dairy",
    ]
    assert names("supplier,email\nMill,\nTotal,a@example.com\n", "supplier") == ["Mill", "Total"]
    recipes = "item,component,value\nBun,Flour,2\nBun total,,2\nTart,Egg,1\n,Total,3\n"
    assert names(recipes, "item", "component") == ["Bun", "Tart"]
    listed = read_catalogue(b"item,unit cost\nTea,2\nTotal,2\n", read.context())
    assert listed["item"].to_list() == ["Tea"]
