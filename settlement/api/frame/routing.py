"""Paths: names that have slashes in them, and what is answered where no route is reached."""

from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from rest_framework import generics
from rest_framework.routers import SimpleRouter

PREFIX = "/api/"


class Router(SimpleRouter):
    """A record's own route comes after those under it, which a name that may hold slashes would swallow."""

    routes = sorted(SimpleRouter.routes, key=lambda route: route.name == "{basename}-detail")


class ByAnyName(generics.GenericAPIView):
    """For records that go by a name of the user's own, such as a BAN.

    The server decodes %2F before any route sees it. So a name that would still be misread, such as `A/preview` or
    `..`, is sent encoded twice.
    """

    lookup_value_regex = r"[\s\S]+"

    def get_object(self) -> Any:
        try:
            return super().get_object()
        except Http404:
            name = unquote(self.kwargs[self.lookup_field])
            if "\0" in name or not ("/" in name or name in (".", "..")):
                raise
            self.kwargs = self.kwargs | {self.lookup_field: name}
            return super().get_object()


def in_json(page: Callable[..., HttpResponse], status: int, detail: str) -> Callable[..., HttpResponse]:
    """One of Django's error pages, except under /api/."""

    def handler(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if f"{request.path_info}/".startswith(PREFIX):
            return JsonResponse({"detail": detail}, status=status)
        return page(request, *args, **kwargs)

    return handler
