from django.db import models


class Holding(models.Model):
    """The days on which an account held a BAN or CIC when usage was last given to accounts.

    Where these differ from the accounts as they are now, usage has to move. Nothing else needs to be looked at.
    """

    # Not a foreign key: the record of a deleted account is what shows that it has gone.
    account_number = models.IntegerField()
    ban = models.CharField(max_length=40, blank=True)
    cic = models.CharField(max_length=4, blank=True)
    start_date = models.DateField()
    stop_date = models.DateField()

    def __str__(self) -> str:
        return f"{self.ban or self.cic} from {self.start_date}"
