"""A view as one HTML file."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import partial

from reconf.report.bundling import Script, render_page
from reconf.report.figures import counted, for_json
from reconf.report.page import shown_table
from reconf.report.pictures import WEB
from reconf.report.view import Dossier, Listing
from reconf.report.view_forms import clock_of, groups_of, table_of_listing

_MOST_ROWS = 2000  # of a table; the workbook has them all
_MOST_OPEN = 150  # with more rows, a group starts folded


def view_page(dossier: Dossier) -> bytes:
    view, script = dossier.view, Script()
    drawers = ", ".join(f"{script.add(picture.script)}.draw" for picture in view.pictures)
    start = f"{script.add(WEB / 'view.js')}.showPictures([{drawers}]);\n"
    styles = dict.fromkeys(picture.script.with_suffix(".css") for picture in view.pictures)
    rows = itertools.groupby(enumerate(view.pictures), lambda numbered: numbered[1].wide)
    groups = groups_of(_shortened(listing) for listing in view.listings if listing.rows)
    return render_page(
        "view.html",
        script.text + start,
        [path for path in styles if path.is_file()],
        {"counted": counted, "shown": partial(shown_table, clock=clock_of(dossier)), "table": table_of_listing},
        dossier=dossier,
        broken=Listing("Broken rules", ("Rule", "Detail"), dossier.broken),
        picture_rows=[(wide, list(pictures)) for wide, pictures in rows],
        groups=[(name, own, sum(len(each.rows) for each in own) <= _MOST_OPEN) for name, own in groups],
        data=for_json([picture.data for picture in view.pictures]),
    )


def _shortened(listing: Listing) -> Listing:
    if len(listing.rows) <= _MOST_ROWS:
        return listing
    note = f"The first {_MOST_ROWS:,} of {len(listing.rows):,} rows; the workbook has them all. {listing.note}"
    return replace(listing, rows=listing.rows[:_MOST_ROWS], note=note)
