"""Who is calling, what they may do, and how often."""

from typing import Any

from django.conf import settings
from drf_spectacular.authentication import TokenScheme
from redis import RedisError
from rest_framework import authentication, exceptions, permissions, throttling
from rest_framework.request import Request

from accounts.models import ApiToken, User
from settlement.web.roles import has_role


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.filter(revoked_at=None, user__is_active=True)
        token = valid.select_related("user__carrier").filter(digest=ApiToken.digest_of(key)).first()
        if token is None:
            raise exceptions.AuthenticationFailed("That token is unknown or has been revoked.")
        return token.user, token


class TokenInSchema(TokenScheme):
    target_class = f"{__name__}.TokenAuthentication"


class RoleOrCarrier(permissions.BasePermission):
    """Staff need the role that the staff site would ask for. A carrier needs an action that is open to it."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if view.action is None:
            # No such method here, which the view goes on to say.
            return True
        if request.user.carrier_id:
            return view.action in view.carrier_actions
        return has_role(request.user, view.read_role if request.method in permissions.SAFE_METHODS else view.write_role)


class RateLimit(throttling.UserRateThrottle):
    def get_rate(self) -> str:
        return settings.API_RATE

    def allow_request(self, request: Request, view: Any) -> bool:
        try:
            return super().allow_request(request, view)
        except RedisError:
            # Only the count is in Redis, so the API can go on without it.
            return True
