"""`id__among=ids`: like `__in`, but one parameter however many whole numbers there are."""

import json
from typing import Any

from django.db import models


class Among(models.Lookup):
    lookup_name = "among"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, params = self.process_lhs(compiler, connection)
        listed = json.dumps(list(self.rhs))
        if connection.vendor == "postgresql":
            return f"{column} = ANY(%s::bigint[])", [*params, f"{{{listed[1:-1]}}}"]
        return f"{column} IN (SELECT value FROM json_each(%s))", [*params, listed]


def register() -> None:
    models.IntegerField.register_lookup(Among)
    models.ForeignKey.register_lookup(Among)
