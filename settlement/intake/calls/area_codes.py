"""Where each area code is."""

from pathlib import Path

import yaml

from settlement.usage.models import AreaCode

TOLL_FREE = "toll-free"


def area_codes() -> dict[str, str]:
    """Each code's state or territory (two letters), country, or TOLL_FREE: those shipped, then those on file."""
    places = yaml.load(Path(__file__).with_suffix(".yaml").read_text(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    shipped = {code: place for place, codes in places.items() for code in codes.split()}
    return shipped | dict(AreaCode.objects.values_list("code", "place"))
