"""How requests are read, and how answers, pages and errors are written."""

import json
from decimal import Decimal
from typing import IO, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from rest_framework import exceptions, pagination, parsers, renderers
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder
from rest_framework.utils.json import strict_constant

from settlement.web.refusals import REFUSALS, reason


class ExactParser(parsers.JSONParser):
    """A number with a fraction keeps its digits, and never becomes a float."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            data = json.load(stream, parse_float=str, parse_constant=strict_constant)
            # JSON can spell half of a surrogate pair, which no database or answer can hold.
            json.dumps(data, ensure_ascii=False).encode()
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not valid JSON: {error}") from error
        return data


class ExactEncoder(JSONEncoder):
    def default(self, obj: Any) -> Any:
        return f"{obj:f}" if isinstance(obj, Decimal) else super().default(obj)


class ExactRenderer(renderers.JSONRenderer):
    encoder_class = ExactEncoder


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """What an operation or a model refuses is the caller's mistake: HTTP 400."""
    # Not at the top: importing DRF's views imports this module.
    from rest_framework.views import exception_handler

    if isinstance(error, ValidationError):
        error = exceptions.ValidationError(by_field(error))
    elif isinstance(error, REFUSALS):
        error = exceptions.ValidationError({"detail": reason(error)})
    return exception_handler(error, context)


def by_field(error: ValidationError, names: dict[str, str] | None = None) -> dict[str, list[str]]:
    """A model's complaints, under the names that the API has for its fields."""
    names = {NON_FIELD_ERRORS: "non_field_errors", **(names or {})}
    problems = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    return {names.get(name, name): messages for name, messages in problems.items()}
