"""A member of staff at the browser."""

import re

from playwright.sync_api import expect


class Clerk:
    """Counts each click, and two for a file: one to ask for it, and one in the system's dialog."""

    def __init__(self, page):
        self.page, self.clicks = page, 0

    def click(self, role, name):
        self.clicks += 1
        self.page.get_by_role(role, name=name).first.click()

    def follow(self, name):
        self.click("link", name)

    def press(self, name):
        self.click("button", name)

    def fill(self, values, then):
        for label, value in values.items():
            self.page.get_by_label(re.compile(rf"^{re.escape(label)}( \(optional\))?$")).fill(str(value))
        self.press(then)

    def upload(self, button, name, rows):
        with self.page.expect_file_chooser() as asked:
            self.press(button)
        self.clicks += 1
        asked.value.set_files(csv_file(name, rows))

    def load(self):
        self.press("Load it")
        expect(self.page.locator(".badge.good").first).to_have_text("Loaded")

    def download(self, role, name):
        with self.page.expect_download() as download:
            self.click(role, name)
        return download.value.path().open("rb")

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=60_000)

    def states(self):
        self.page.locator(".month-steps").wait_for()
        return self.page.locator(".month-steps .badge").all_inner_texts()


def csv_file(name, rows):
    return {"name": name, "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
