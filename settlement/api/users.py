"""Users, invitations and API tokens."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import ApiToken, User
from accounts.operations.tokens import issue_token, revoke_token
from accounts.operations.users import forget_second_factor, save_with_password
from settlement.api.frame.fields import CarrierName
from settlement.api.frame.identity import ProvesIdentity
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.jobs.carriers.invitations import invite
from settlement.web.roles import Role, has_role, keep_own_role


class UserSerializer(RecordSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "email", "first_name", "last_name", "role", "carrier", "is_active", "last_login"]
        read_only_fields = ["last_login"]

    def cleaned(self, values: dict[str, Any]) -> User:
        user = super().cleaned(values)
        keep_own_role(self.context["request"].user, user)
        return user


class PasswordSerializer(serializers.Serializer):
    password = serializers.CharField(write_only=True, max_length=200, trim_whitespace=False)


class NewUserSerializer(PasswordSerializer, UserSerializer):
    class Meta(UserSerializer.Meta):
        fields = [*UserSerializer.Meta.fields, "password"]

    def create(self, validated_data: dict[str, Any]) -> User:
        user = self.cleaned(validated_data)
        save_with_password(user, validated_data["password"])
        return user


class OwnPasswordSerializer(ProvesIdentity):
    new_password = serializers.CharField(write_only=True, max_length=200, trim_whitespace=False)


class InvitationSerializer(serializers.Serializer):
    carrier = CarrierName()
    email = serializers.EmailField(max_length=150)
    first_name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    last_name = serializers.CharField(max_length=150, required=False, allow_blank=True)


class Users(mixins.CreateModelMixin, mixins.UpdateModelMixin, ReadViewSet):
    """Staff and carriers' users. A user is deactivated, never deleted, so that the history keeps its names."""

    queryset = User.objects.select_related("carrier")
    filterset_fields = ["role", "carrier", "is_active"]
    search_fields = ["username", "email"]
    carrier_actions = ("me", "password_change")
    read_role = write_role = Role.ADMIN

    def get_serializer_class(self) -> type[UserSerializer]:
        return NewUserSerializer if self.action == "create" else UserSerializer

    @action(detail=False, read_role=Role.VIEWER)
    def me(self, request: Request) -> Response:
        """The user whose token this is."""
        return self.answer(self.user)

    @extend_schema(request=OwnPasswordSerializer)
    @action(detail=False, methods=["post"], url_path="me/password", url_name="password_change", write_role=Role.VIEWER)
    def password_change(self, request: Request) -> Response:
        """Change your own password, which signs you out of the pages. Your tokens go on working."""
        save_with_password(self.user, self.given(OwnPasswordSerializer)["new_password"])
        return self.answer(self.user)

    @extend_schema(request=InvitationSerializer, responses={201: UserSerializer})
    @action(detail=False, methods=["post"], write_role=Role.BILLING)
    def invite(self, request: Request) -> Response:
        """Mail someone at a carrier a link to choose a password for the portal."""
        return self.answer(invite(**self.given(InvitationSerializer)), 201)

    @extend_schema(request=PasswordSerializer)
    @action(detail=True, methods=["post"])
    def password(self, request: Request, pk: str) -> Response:
        """Set a password, which signs the user out everywhere."""
        user = self.get_object()
        save_with_password(user, **self.given(PasswordSerializer))
        return self.answer(user)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="reset-second-factor")
    def reset_second_factor(self, request: Request, pk: str) -> Response:
        """For a lost phone."""
        user = self.get_object()
        forget_second_factor(user)
        return self.answer(user)


class TokenSerializer(RecordSerializer):
    user = serializers.CharField(source="user.username", read_only=True)

    class Meta:
        model = ApiToken
        fields = ["id", "user", "name", "prefix", "created_at", "revoked_at"]


class NewTokenSerializer(ProvesIdentity):
    name = serializers.CharField(max_length=100, help_text="What will use it.")


class IssuedTokenShape(TokenSerializer):
    token = serializers.SerializerMethodField(help_text="Shown this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]

    def get_token(self, record: ApiToken) -> str:
        return self.context["secret"]


class Tokens(ReadViewSet):
    """Your own tokens, or everyone's for an admin."""

    queryset = ApiToken.objects.select_related("user")
    serializer_class = TokenSerializer
    search_fields = ["name", "user__username", "prefix"]
    carrier_actions = (*READ, "create", "revoke")
    carrier_path = "user__carrier"
    write_role = Role.VIEWER

    def get_queryset(self) -> QuerySet[ApiToken]:
        tokens = super().get_queryset()
        return tokens if has_role(self.user, Role.ADMIN) else tokens.filter(user=self.user.pk)

    @extend_schema(request=NewTokenSerializer, responses={201: IssuedTokenShape})
    def create(self, request: Request) -> Response:
        """Make a token of your own. It takes what signing in does, or revoking a stolen token would end nothing."""
        secret = issue_token(self.user, self.given(NewTokenSerializer)["name"])
        issued = IssuedTokenShape(ApiToken.objects.get(digest=ApiToken.digest_of(secret)), context={"secret": secret})
        return Response(issued.data, 201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        """The token stops working at once."""
        token = self.get_object()
        revoke_token(token)
        return self.answer(token)
