"""Issuing and revoking API tokens."""

import secrets

from accounts.models import ApiToken, User


def issue_token(user: User, name: str) -> str:
    """Gives the secret, which cannot be read again."""
    secret = secrets.token_hex(32)
    token = ApiToken(user=user, name=name, prefix=secret[:8], digest=ApiToken.digest_of(secret))
    token.full_clean()
    token.save()
    return secret


def revoke_token(token: ApiToken) -> None:
    token.revoke()
