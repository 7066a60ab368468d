from collections.abc import Callable, Iterator
from functools import partial, wraps
from typing import Any

from django.contrib import messages
from django.core.paginator import InvalidPage
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.functional import SimpleLazyObject
from django.utils.text import capfirst
from unfold.sites import UnfoldAdminSite

from accounts.models import Circuit, ContractRates, Order, Subscription
from settlement.staff.cells import list_url
from settlement.staff.manual import help_url
from settlement.staff.menu import DAILY_SECTIONS, Menu, Section
from settlement.staff.pages import PAGES
from settlement.web.refusals import REFUSALS, reason
from settlement.web.roles import has_role, is_staff


class StaffSite(UnfoldAdminSite):
    index_title = "Today"

    def has_permission(self, request: HttpRequest) -> bool:
        return is_staff(request.user)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return {**super().each_context(request), "help_url": help_url(request)}

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Every page is given it, and few show it."""
        return SimpleLazyObject(partial(super().get_app_list, request, app_label))

    def extra_urls(self) -> list[Any]:
        return [path(route, self.admin_view(view.as_view()), name=name) for route, name, view in PAGES]

    def admin_view(self, view: Callable[..., HttpResponse], cacheable: bool = False) -> Any:
        """A refusal that no form has shown becomes a message."""

        @wraps(view)
        def explaining(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            try:
                return view(request, *args, **kwargs)
            except REFUSALS as error:
                messages.error(request, reason(error))
                return redirect(request.get_full_path() if request.method == "POST" else "admin:index")

        return super().admin_view(explaining, cacheable)

    def search(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        try:
            return super().search(request, extra_context)
        except (ValueError, InvalidPage):
            raise Http404 from None

    def get_sidebar_list(self, request: HttpRequest) -> list[dict[str, Any]]:
        entries = sorted(self._entries(request), key=lambda entry: (entry[0].order, entry[1]))
        above = (link for *_, link in entries if request.path.startswith(link) and link != reverse("admin:index"))
        current = max(above, key=len, default=request.path)
        if not any(menu.section == Section.SERVICES and link == current for menu, _, link in entries):
            entries = entries if _sells_services() else _with_services_put_away(entries)
        groups = []
        for section in Section:
            items = [
                {"title": title, "icon": menu.icon, "link": link, "active": link == current, "has_permission": True}
                for menu, title, link in entries
                if menu.section == section
            ]
            is_open = section in DAILY_SECTIONS or any(item["active"] for item in items)
            groups.append({"title": section.value, "items": items, "open": is_open})
        return [group for group in groups if group["items"]]

    def _entries(self, request: HttpRequest) -> Iterator[tuple[Menu, str, str]]:
        yield Menu(Section.HOME, "dashboard", 0), self.index_title, reverse("admin:index")
        for _, name, view in PAGES:
            if view.menu and has_role(request.user, view.read_role):
                yield view.menu, view.menu.title or view.title, reverse(f"admin:{name}")
        for model, model_admin in self._registry.items():
            menu, opts = getattr(model_admin, "menu", None), model._meta
            if menu and model_admin.has_view_permission(request):
                link = reverse(f"admin:{opts.app_label}_{opts.model_name}_changelist")
                yield menu, menu.title or capfirst(opts.verbose_name_plural), link


def _sells_services() -> bool:
    first, *rest = (each.objects.order_by().values("pk") for each in (Circuit, Order, Subscription, ContractRates))
    return first.union(*rest, all=True).exists()


def _with_services_put_away(entries: list[tuple[Menu, str, str]]) -> list[tuple[Menu, str, str]]:
    """One entry under Settings stands for them all, and opens their section."""
    way_in = Menu(Section.SETTINGS, "cable"), Section.SERVICES.value, list_url(Circuit)
    return [*(entry for entry in entries if entry[0].section != Section.SERVICES), way_in]
