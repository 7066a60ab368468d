from django.contrib.auth.base_user import AbstractBaseUser
from django.core.exceptions import ValidationError
from unfold.forms import AuthenticationForm

from settlement.web.roles import is_staff


class SignInForm(AuthenticationForm):
    error_messages = {
        "invalid_login": "That name and password do not match a member of staff. Carriers use the portal."
    }

    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        if not is_staff(user):
            raise ValidationError(self.error_messages["invalid_login"])
