from typing import Any

from django import template
from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Company
from accounts.queries.reporting import Quarter
from settlement.documents.words import quantity_text, rate_text
from settlement.portal.navigation import MENU
from settlement.reports.line_usage import has_usage

register = template.Library()
register.filter(has_usage)
register.filter(quantity_text)
register.filter(rate_text)


@register.simple_tag
def company() -> Company:
    return Company.current()


@register.simple_tag
def menu(request: HttpRequest) -> list[dict[str, Any]]:
    carrier = getattr(request.user, "carrier", None)
    # Entries share their tests, and each test asks the database.
    passed = {test for test in {entry.shown for entry in MENU} if carrier and test(carrier)}
    links = {reverse(entry.url_name): entry.label for entry in MENU if entry.shown in passed}
    section = request.path.split("/")[:3]
    return [{"url": url, "label": label, "current": url.split("/")[:3] == section} for url, label in links.items()]


@register.simple_tag
def owing(quarters: list[Quarter]) -> list[Quarter]:
    return [quarter for quarter in quarters if quarter.owed]
