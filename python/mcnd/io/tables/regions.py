"""States and countries: the words that head their columns, and one spelling for each."""

from __future__ import annotations

import functools
import re

STATE = r"state|st|province|prov|bundesland|canton|prefecture|territory|county"
COUNTRY = r"country|ctry|cntry|land|pays|país|nation"

_POSTAL = (
    "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,"
    "DE Delaware,DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,"
    "IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,"
    "MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,"
    "NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,"
    "OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,RI Rhode Island,SC South Carolina,"
    "SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,VA Virginia,WA Washington,"
    "WV West Virginia,WI Wisconsin,WY Wyoming,AB Alberta,BC British Columbia,MB Manitoba,"
    "NB New Brunswick,NL Newfoundland and Labrador,NS Nova Scotia,ON Ontario,"
    "PE Prince Edward Island,QC Quebec,QC Québec,SK Saskatchewan,"
    "US USA,US United States,US United States of America,GB UK,GB United Kingdom,GB Great Britain"
)
_CODES = {entry[3:].upper(): entry[:2] for entry in _POSTAL.split(",")}


@functools.lru_cache(maxsize=4096)
def region_code(text: str) -> str:
    """`Oregon`, `or` and `OR` are all `OR`. Any other name is itself, in title case."""
    name = " ".join(re.sub(r"\.", "", text).upper().split())
    return _CODES.get(name, name if len(name) <= 3 else name.title())
