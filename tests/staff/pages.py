"""Reading a page as its user would."""

import re
from html import unescape

from django.utils.html import strip_tags


def text_of(response):
    content = response.content.decode().partition('<div id="main"')
    return " ".join(unescape(strip_tags((content[2] or content[0]).replace("<", " <"))).split())


def read(client, path):
    response = client.get(path, follow=True)
    assert response.status_code == 200
    return text_of(response)


def send(client, path, **values):
    return text_of(client.post(path, values, follow=True))


def link_in(client, path, text):
    """Where the first link that has this text goes."""
    links = re.findall(r'<a [^>]*href="([^"]*)"[^>]*>(.*?)</a>', client.get(path).content.decode(), re.DOTALL)
    return next(unescape(url) for url, inside in links if text in inside)


def listed(client, path):
    return list(client.get(path).context["cl"].result_list)
