"""Routes that take or give a file."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from accounts.operations.evidence import DOCUMENT_HELP, validate_document


def gives_file(content_type: str = "application/octet-stream", **schema: Any) -> Any:
    return extend_schema(responses={(200, content_type): OpenApiTypes.BINARY}, **schema)


def document_field() -> serializers.FileField:
    return serializers.FileField(
        required=False, write_only=True, validators=[validate_document], help_text=f"{DOCUMENT_HELP} Multipart only."
    )
