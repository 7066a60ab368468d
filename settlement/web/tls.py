from django.conf import settings
from django.http import HttpRequest, HttpResponse

from settlement.web.middleware import View


def plain_http_cookies(respond: View) -> View:
    """A site that is not held to TLS can be signed in to without it. A client would not send a Secure cookie back."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if not settings.SECURE_SSL_REDIRECT and not request.is_secure():
            for cookie in response.cookies.values():
                cookie["secure"] = ""
        return response

    return middleware
