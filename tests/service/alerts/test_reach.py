"""An alert that reaches nobody is pointed out."""

import pytest

from tests.shop import day
from tests.web.visiting import Page, visit


def routed(shop, location, **mail):
    shop.load("item,location,date,sold", [("A", "North", day(n), 10) for n in range(14)])
    shop.tell("counts", 13, 0, location="North")
    route = {"to": ["north@example.com"], "locations": [location]}
    shop.configure(mail={"routes": [route], **mail})
    notices = shop.review_on(14).notices
    [finding] = [finding for finding in shop.doctor() if finding.check == "mail routes"]
    return finding, notices


def test_a_misspelt_location_is_named_by_the_doctor_the_review_and_today(shop):
    finding, notices = routed(shop, "Nroth")
    assert not finding.ok
    with visit(shop) as client:
        for text in (finding.detail, " ".join(notices), Page(client.get("/")).text):
            assert 'the location "Nroth", where there is no item. The locations are North.' in text
            assert 'Nobody is mailed about 2 urgent alerts: "Reorder" at North' in text


@pytest.mark.parametrize(("location", "is_right"), [("north", True), ("Nroth", False)])
def test_with_someone_who_gets_everything_only_the_spelling_is_left(shop, location, is_right):
    finding, _ = routed(shop, location, to=["buyer@example.com"])
    assert (finding.ok, "Nobody" in finding.detail) == (is_right, False)
