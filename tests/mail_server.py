"""A real SMTP server on loopback."""

import asyncio
from collections import Counter
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.servers import free_port


class MailServer:
    """Refuses for good any address that starts with "unknown", and for now any that starts with "full".

    `replies` gives others, by the address of a sender or recipient or by a subject. `options` are aiosmtpd's.
    """

    def __init__(self, **options):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.messages, self.delivered_to, self.replies = [], [], {}
        self.options, self.seconds_after_dot = options, 0
        # How many messages each connection has carried, and how many one may.
        self.by_connection, self.most_for_a_connection = Counter(), None
        self.controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60, **self.options)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_MAIL(self, server, session, envelope, address, options):
        if address in self.replies:
            return self.replies[address]
        if self.by_connection[session] == self.most_for_a_connection:
            return "421 Too many messages for one connection"
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.replies:
            return self.replies[address]
        if address.startswith(("unknown", "full")):
            return "550 No such user" if address.startswith("unknown") else "452 Mailbox full"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        if reply := self.replies.get(message["Subject"]):
            if reply == "hang up":
                server.transport.abort()
            return reply
        self.messages.append(message)
        self.by_connection[session] += 1
        self.delivered_to += envelope.rcpt_tos
        await asyncio.sleep(self.seconds_after_dot)
        return "250 OK"
