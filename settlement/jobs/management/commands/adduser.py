import secrets
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts.models import Carrier, User
from accounts.operations.tokens import issue_token
from accounts.operations.users import forget_second_factor, save_with_password
from recordkeeping.errors import Refusal
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Add a member of staff, or a carrier's user.

At a terminal it asks for a password. Otherwise it makes one and prints it, unless --password-stdin
gives one. For a user who exists, --token adds a token, and --reset lets them back in."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the name to sign in with")
        kind = parser.add_mutually_exclusive_group(required=True)
        kind.add_argument("--role", choices=User.Role.values, help="for staff")
        kind.add_argument("--carrier", metavar="NAME", help="for the portal")
        parser.add_argument("--email", default="", help="for notices and password resets")
        parser.add_argument("--password-stdin", action="store_true", help="read the password from standard input")
        parser.add_argument("--token", action="store_true", help="print an API token, alone, as the last line")
        parser.add_argument(
            "--reset",
            action="store_true",
            help="give an existing user this role and a new password, and take away their second factor and API tokens",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        role, carrier = options["role"] or "", _carrier(options["carrier"])
        user = User.objects.filter(username__iexact=options["name"]).first() or User(username=options["name"])
        if options["reset"] and not user.pk:
            raise Refusal(f"There is no user '{user}' to reset.")
        if options["reset"] or not user.pk:
            user.role, user.carrier, user.is_active = role, carrier, True
            user.email = options["email"] or user.email
            self._save(user, options["password_stdin"])
        elif not (options["token"] and user.is_active and (user.role, user.carrier) == (role, carrier)):
            raise Refusal(
                f"There is already a user '{user}'. Choose another name, or add --reset to start them afresh."
            )
        if options["token"]:
            self.stdout.write(f"API token, shown only now:\n{issue_token(user, 'From the command line')}")

    def _save(self, user: User, from_stdin: bool) -> None:
        chosen = _chosen_password(from_stdin)
        password = secrets.token_urlsafe(15) if chosen is None else chosen
        try:
            with transaction.atomic():
                save_with_password(user, password)
                forget_second_factor(user)
                user.revoke_tokens()
        except ValidationError as error:
            raise Refusal("\n".join(error.messages)) from None
        door = f"/portal/ for {user.carrier}" if user.carrier else f"/admin/ with the {user.role} role"
        self.stdout.write(f"{user} can sign in at {door}.")
        if chosen is None:
            self.stdout.write(f"Password, shown only now: {password}")


def _carrier(name: str | None) -> Carrier | None:
    if name is None:
        return None
    if carrier := Carrier.objects.filter(name__iexact=name.strip()).first():
        return carrier
    raise Refusal(f"There is no carrier '{name}'. Load its accounts first.")


def _chosen_password(from_stdin: bool) -> str | None:
    """Never an argument, which other users of the machine could read."""
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return None
    try:
        password = getpass("Password (Enter to have one made): ")
        if password and getpass("Again: ") != password:
            raise Refusal("The two passwords differ.")
    except EOFError:
        raise Refusal("No password was given.") from None
    return password or None
