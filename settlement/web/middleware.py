from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse

from recordkeeping.history import acting_as
from settlement.billing.out_of_date import look_again
from settlement.web.roles import is_staff

View = Callable[[HttpRequest], HttpResponse]

# Unfold's Alpine.js needs inline scripts and eval. What matters here is that nothing comes from another host.
CONTENT_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; form-action 'self'; base-uri 'self'"


def name_the_actor(respond: View) -> View:
    """History records the signed-in user as the one who made a change."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with acting_as(request.user.get_username() or "a visitor"):
            return respond(request)

    return middleware


def name_out_of_date_invoices(respond: View) -> View:
    """After any change, the periods that it touched are priced again, and staff are told what that found."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if request.method == "POST" and response.status_code < 400 and request.user.is_authenticated:
            sentences = look_again().sentences()
            if sentences and is_staff(request.user) and not request.path.startswith("/api/"):
                messages.warning(request, " ".join(sentences))
        return response

    return middleware


def keep_to_this_host(respond: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response.setdefault("Content-Security-Policy", CONTENT_POLICY)
        return response

    return middleware


def refuse_null_characters(respond: View) -> View:
    """PostgreSQL cannot look for one, so it would end in a server error."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("The address has a null character.")
        return respond(request)

    return middleware


def plain_http_cookies(respond: View) -> View:
    """A site that is not held to TLS can be signed in to without it. A client would not send a Secure cookie back."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if not settings.SECURE_SSL_REDIRECT and not request.is_secure():
            for cookie in response.cookies.values():
                cookie["secure"] = ""
        return response

    return middleware
