import pytest

from settlement.usage.models import AreaCode
from tests.intake.sending import loaded, refused

pytestmark = pytest.mark.django_db

PLACES = {
    ("Oklahoma", "United States of America"): "OK",
    ("Texas", "U.S.A."): "TX",
    ("Washington, D.C.", "United States"): "DC",
    ("U.S. Virgin Islands", "US"): "VI",
    ("Commonwealth of the Northern Mariana Islands", ""): "MP",
    ("San Juan", "Puerto Rico"): "PR",
    ("", "Guam"): "GU",
    ("Ontario", ""): "CANADA",
    ("ON", "CA"): "CANADA",
    ("CA", ""): "CA",
    ("Saint Kitts and Nevis", ""): "ST. KITTS & NEVIS",
    ("Nassau", "The Bahamas"): "BAHAMAS",
}


def test_a_list_may_spell_out_the_country_or_a_territory():
    rows = [f'{290 + n},"{state}",{country}' for n, (state, country) in enumerate(list(PLACES)[:10])]
    rows += [f'{390 + n},"{state}",{country}' for n, (state, country) in enumerate(list(PLACES)[10:])]
    loaded("\n".join(["Area Code,State/Province,Country", *rows, ""]))
    assert [each.place for each in AreaCode.objects.all()] == list(PLACES.values())


def test_a_misspelled_state_is_not_taken_for_a_country():
    assert "Did you mean Oklahoma?" in refused("NPA,State\n290,Oklahma\n")
