"""A tariff's YAML file."""

import hashlib
import re
from dataclasses import dataclass

from settlement.billing.price_previews import PricesBefore, as_stored
from settlement.intake.kind import Job, Kind, Source, Summary
from settlement.intake.reader.files import Grid
from settlement.intake.reader.limits import MB, size
from settlement.intake.reader.problems import bad_file
from tariffs.operations.filings import code_in, install_tariff_file

LARGEST = 2 * MB


@dataclass(frozen=True)
class TariffText:
    text: str

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.text.strip().encode()).hexdigest()


def looks_like_tariff(grid: Grid, name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml")) or bool(
        re.match(r"(?: *(?:#.*|---)?\n)*code: ", grid.start()[:2000])
    )


def read(source: Source, job: Job) -> TariffText:
    if source.grid.path.stat().st_size > LARGEST:
        raise bad_file(f"The tariff file is larger than the limit of {size(LARGEST)}.")
    with source.grid.open() as stream:
        return TariffText(stream.read())


def load(content: TariffText, job: Job) -> Summary:
    before = PricesBefore([code_in(content.text)]) if job.options.dry_run else None
    installed = install_tariff_file(content.text, job.upload.name, replace=job.options.replace, add=job.options.add)
    summary = Summary(installed.changes.total(), totals=[f"for {installed.tariff}"])
    summary.changes.update(installed.changes)
    summary.prices = as_stored(before.sheets()) if before else []
    if installed.is_new:
        summary.notes.append(f"{installed.tariff} is a new tariff.")
    return summary


KIND = Kind(
    name="tariff",
    title="Tariff",
    about="A tariff's YAML file, with its rates, plans and terms.",
    columns=[],
    read=read,
    load=load,
    overwritten=lambda upload: True,
)
