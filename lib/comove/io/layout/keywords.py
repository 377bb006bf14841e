"""Recognise what a heading or a row's label stands for, in the languages of the larger agencies."""

import re
from collections.abc import Callable

from comove._base.date_parser.words import heading


def _matcher(pattern: str) -> Callable[[str], bool]:
    compiled = re.compile(pattern)
    return lambda text: bool(compiled.fullmatch(heading(text)))


is_key = _matcher(
    r"(unique |series |item )?id|series?( name)?|name|variable|item|product|indicator|symbol"
    r"|ticker|geo|ref area|country|region|industry|sector|nace\w*( r2)?|land|pays|pais|paese|reihe"
)
is_value = _matcher(r"(obs |observation )?values?|wert|valeur|valore?|y")
is_sdmx_value = _matcher("obs value")
is_code = _matcher(r"(.* )?(code|codigo|codice|id)")
is_record_number = _matcher(
    r".*\b(no|nr|number)|(order|customer|invoice|receipt|transaction|product|store)(id|no)?"
)
is_row_number = _matcher(r"|unnamed 0|index|row|id|no|nr|obs|x|rownames")
is_flag = _matcher(r".*\b(flags?|status|statut|footnotes?)\b.*|obs conf")
is_remark = _matcher(r".*\b(notes?|comments?|remarks?|bemerkung\w*|commentaires?|symbol)\b.*")
is_update = _matcher(r".*(update|releas|revis|vintage|realtime|extract|mise a jour|\bstand\b).*")
is_metadata = _matcher(
    r"(units?|einheit|unite|unidad|unita|source|quelle|fuente|fonte|freq\w*)\b.*"
)
is_total = _matcher(
    r".*\b(totale?s?|sum|summe|somme|suma|mean|average|avg|durchschnitt|mittel\w*|moyenne|media"
    r"|promedio|(ins)?gesamt|annual|ytd)\b.*"
)
