"""Mail at each step of a dispute."""

from settlement.jobs.mail.letters import letter, tell_carrier, tell_staff
from settlement.ledger.models import DisputeMessage
from tariffs.engine.money import dollars

Step = DisputeMessage.Step
NEWS: dict[str, str] = {
    Step.FILED: "is filed",
    Step.REPLY: "has a new message",
    Step.RESOLVED: "is resolved",
    Step.REOPENED: "is open again",
}


def mail_step(message: DisputeMessage) -> None:
    """Each side hears of the other's steps, and the carrier has a receipt for its claim."""
    dispute, account = message.dispute, message.dispute.invoice.account
    subject = f"{dispute}, for {dollars(dispute.amount)} of invoice {dispute.invoice}, {NEWS[message.step]}"
    if message.from_carrier:
        tell_staff(account, f"{account.carrier}: {subject}", message.text, f"ledger/dispute/{dispute.pk}/change/")
    if not message.from_carrier or message.step == Step.FILED:
        body = letter("dispute", subject=subject, message=message, dispute=dispute)
        tell_carrier(account.carrier, [account], subject, body, key=f"dispute-step:{message.pk}")
