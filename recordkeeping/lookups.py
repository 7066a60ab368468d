"""`id__among=ids`: like `__in`, but one parameter however many whole numbers there are."""

import json
from typing import Any

from django.db import models


class WholeNumbers(models.Field):
    """Any number of them as one parameter."""

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        listed = json.dumps(list(value))
        return f"{{{listed[1:-1]}}}" if connection.vendor == "postgresql" else listed


class Among(models.Lookup):
    lookup_name = "among"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, params = self.process_lhs(compiler, connection)
        # An expression is the argument of a prepared query.
        is_argument = isinstance(self.rhs, models.Expression)
        listed = self.rhs if is_argument else WholeNumbers().get_db_prep_value(self.rhs, connection)
        if connection.vendor == "postgresql":
            return f"{column} = ANY(%s::bigint[])", [*params, listed]
        return f"{column} IN (SELECT value FROM json_each(%s))", [*params, listed]


def register() -> None:
    models.IntegerField.register_lookup(Among)
    models.ForeignKey.register_lookup(Among)
