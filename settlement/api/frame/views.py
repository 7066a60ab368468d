"""The bases of every route."""

from contextlib import ExitStack
from datetime import date
from typing import Any, cast

from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from rest_framework import mixins, negotiation, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from accounts.models import Account, User
from recordkeeping.history import acting_as
from settlement.billing.models import Difference
from settlement.billing.out_of_date import look_again
from settlement.web.roles import Role

READ = ("list", "retrieve")
MOST_IN_A_HEADER = 100


class AnyAccept(negotiation.DefaultContentNegotiation):
    """A route has one format, so a caller that asks for a PDF by `Accept` is not turned away."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ScopedViewSet(viewsets.GenericViewSet):
    """Closed to carriers until `carrier_actions` opens it, and then only to their own records."""

    content_negotiation_class = AnyAccept
    http_method_names = ["get", "post", "put", "patch", "delete", "head"]
    lookup_value_regex = "[^/]+"

    carrier_actions: tuple[str, ...] = ()
    # The lookup from the model to its carrier.
    carrier_path = "account__carrier"
    # As on the staff site. An action can set its own: `@action(..., write_role=Role.ADMIN)`.
    read_role: str = Role.VIEWER
    write_role: str = Role.BILLING

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def today(self) -> date:
        return timezone.localdate()

    @property
    def accounts(self) -> QuerySet[Account]:
        """Those that the caller may see."""
        return self.user.carrier.accounts.all() if self.user.carrier else Account.objects.all()

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with ExitStack() as self._until_answered:
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self._until_answered.enter_context(acting_as(f"{self.user.username} (API)"))

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        """A change names the invoices that it has put out of date. A deletion has no body, so a header has them too."""
        if request.method not in SAFE_METHODS and response.status_code < 400:
            found = [each.data() for each in look_again().found if each.status == Difference.Status.OPEN]
            if found and not self.user.carrier_id:
                named = (f"{each['invoice']}={each['difference'] or 'held'}" for each in found[:MOST_IN_A_HEADER])
                response["Out-Of-Date"] = ", ".join(named)
                if isinstance(getattr(response, "data", None), dict):
                    response.data["out_of_date"] = found
        return super().finalize_response(request, response, *args, **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        records = super().get_queryset()
        carrier_id = getattr(self.request.user, "carrier_id", None)
        return records.filter(**{self.carrier_path: carrier_id}) if carrier_id else records

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset if self.detail else super().filter_queryset(queryset)

    def given(self, serializer_class: type[BaseSerializer]) -> dict[str, Any]:
        """The checked values of a GET's query, or of any other request's body."""
        data = self.request.query_params if self.request.method in ("GET", "HEAD") else self.request.data
        serializer = serializer_class(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def answer(self, record: Model, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    """Lists and shows. Each write is an action that calls an operation."""


class EditViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """For records that staff simply enter, where the model's own checks are all there is to it."""

    @transaction.atomic
    def perform_create(self, serializer: BaseSerializer) -> None:
        serializer.save()

    @transaction.atomic
    def perform_update(self, serializer: BaseSerializer) -> None:
        serializer.save()
