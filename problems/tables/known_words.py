"""All that the readers know of exports and of the words in headers and cells. Add to it here.

Each entry is a regular expression whose alternatives are compared without case or accents. The
cells of a column say what it holds; a header's words settle only what cells cannot, such as
whether the classmates in a column are wanted or avoided.
"""

import re
from functools import cache

from problems.tables.text_matching import fold

# What a whole cell says.
CELLS = {
    "yes": r"1|x|y|yes|true|ok|\(ok\)|\(yes\)|if need be|under reserve|wenn nötig|si nécessaire"
    r"|checked|[✓✔☑✅☒*+•]\ufe0f?|ja|j|oui|sí|sim|tak|да|wahr|vrai|verdadero|是|はい",
    "no": r"0|-|n|no|false|unchecked|none|[☐❌✗✘]|nein|non|não|nee|nej|nei|nie|нет|falsch|faux"
    r"|falso|否|いいえ",
    "free": r"available|free|frei|verfügbar|disponible|libre|disponibile|libero|disponível|livre",
    "busy": r"unavailable|not available|busy|besetzt|belegt|occupé|indisponible|ocupado|occupato",
    "any time": r"any ?time|always|all|any|whenever|flexible|immer|jederzeit|toujours|siempre"
    r"|sempre|altijd",
    "no time": r"-+|n/?a|no|none|nothing|never|none of (the above|these|them)|keine?|nie|aucune?"
    r"|jamais|ningun[oa]|nunca|nenhum|nessuno|mai|geen|nooit",
    "always free": r"(i'?m |i am )?(always (free|available)|(free|available) (any ?time|always))"
    r"|no conflicts?",
    "missing": r"[-?./_*]+|#?n[./ ]{0,2}[ad]|nan|null|nil|none|missing|unknown|absent|abs|ex|exc"
    r"|excused|dn[sf]|not sat|did not sit|#[a-z/0]+[!?]?|exempt|tbd|tba|pending|incomplete"
    r"|ungraded|no (grade|mark|score|data|answer)"
    r"|not (applicable|available|graded|submitted|taken)|k\.? ?a|fehlt|krank|entschuldigt"
    r"|n\.? ?[vc]\.? ?t?|s/[dn]|np|ausente|assente|absente|afwezig|brak",
    "nobody": r"[-?./_*x0]+|n[./ ]{0,2}a|no|nope|none|nil|nothing|no[ -]?one|nobody|idk|not really"
    r"|any(one|body)?|every(one|body)|who(m)?ever"
    r"|(no|any)( ?one|body)? (preferences?|in particular)"
    r"|(any|every)(one|body) (is|'s) (fine|ok|okay|good)|(i )?do(n'?t| not) (mind|care|know)"
    r"|not sure|niemand(en)?|keine?r?|egal|nein|personne|aucune?|non|peu importe|n'importe qui"
    r"|nadie|ningun[oa]|cualquiera|me da igual|nessuno|chiunque|ninguém|qualquer um|geen|iedereen",
    "anonymous": r"anonym(ous|e|o)?|anoniem",
    "summary": r"(grand |sub)?totals?|(class |overall |group )?(average|median)s?|class mean"
    r"|m(in|ax)imum|(highest|lowest)( score)?|avg|st(andar)?d\.? ?dev(iation)?|anzahl|summe|gesamt"
    r"|durchschnitt|mittelwert|moyenne|promedio|recuento|totale|totaal|aantal|gemiddelde?|razem"
    r"|średnia|итого|合计|合計",
    "summary or name": r"count|sum|mean|min|max|nombre|somme|suma|media",
    "marks possible": r"(points|marks) (possible|available)"
    r"|(possible|total|max(imum)?\.?) (points|marks?|score)|out of|weight(ing)?|due date"
    r"|mögliche punkte|punkte möglich|max(imale|\.)? punkt(e|zahl)|points possibles"
    r"|puntos posibles|pontos possíveis|punti possibili|mogelijke punten|barème",
    "test student": r"(test|demo|sample|preview),? (student|user)|(student|user),? (test|demo)"
    r"|.*_previewuser.*|test(student|teilnehmer)(\*?in)?|(étudiant|élève),? test|test,? étudiant"
    r"|estudiante,? de prueba|(de )?prueba, estudiante( de)?|aluno,? (de )?teste",
    "preview": r"survey (preview|test)",
    "name header": r"((student|pupil|full|first|your) )?names?|students?|pupils?|participants?"
    r"|noms?|nombres?|nome|naam|schüler(innen)?|teilnehmer|élèves?|alumn[oa]s?|e-?mail",
    "second header": r"(open-ended )?response|other \(please specify\)|(manual|auto) posting|muted",
}

# What a header mentions.
HEADERS = {
    "id": r"\bid\b|\b(student|employee|staff|user|member|candidate|roll|reg\w*) ?(id|number|no"
    r"|#)\b|user ?name|login|netid|matri[ck]|studentnummer|numéro (d')?étudiant|学号",
    "counter": r"^(response|respondent|submission|entry|collector) ?(id|number)|^(#|no|nr)\.?$",
    "email": r"e-?mail|\bmail\b|correo|courriel",
    "first name": r"(first|given|fore|christian) ?names?\b|^first$|vorname|prénom|jméno|^adı?$"
    r"|keresztnév|voornaam|förnamn|fornavn|etunimi|\bimię|^имя$|^名$",
    "last name": r"(last|family|sur|second) ?names?\b|^last$|nachname|familienname|nom de famille"
    r"|apellidos?|příjmení|soyadı?|vezetéknév|cognome|sobrenome|apelido|achternaam|efternamn"
    r"|e[ft]ternavn|sukunimi|nazwisko|фамилия|^姓$",
    "name": r"\b(full ?)?names?\b|\b(noms?|nombres?|nome|naam|namn|navn|nimi|фио)\b|姓名|氏名|名前"
    r"|^(student|pupil|person|people|participant|member|employee|learner|player|who)s?\b.?$"
    r"|^(schüler|teilnehmer|élève|étudiant|alumn[oa]|estudiante|alun[oa]|studente|leerling)\w*$",
    "own": r"\b(your|my|own) (\w+ )?(name|e-?mail)",
    "someone else": r"parent|guardian|mother|father|teacher|tutor|advis[eo]r|supervisor|manager"
    r"|mentor|instructor|emergency"
    r"|(team|group|project|course|school|company|class|file)('s)? ?name",
    "bookkeeping": r"timestamp|^(start|end|recorded|completion|submission) ?(date|time)|^duration"
    r"|^progress$|^status$|^finished$|ip ?address|^location ?l|^recipient|^distribution ?channel"
    r"|^user ?language|phone|\bid$|^responseid$|^index$|comment|^notes$|kommentar|bemerkung"
    r"|comentario|remarque|telefon",
    "timestamp": r"timestamp|zeitstempel|horodat|marca temporal|submitted"
    r"|(start|end|completion) ?(date|time)",
    "birthday": r"birth|\bdob\b|\bborn\b|geburt|naissance|nacimiento|nascita|nascimento|geboorte",
    "section": r"\bsection\b|^(class|cohort|tutorial|lab)( group)?$"
    r"|^(klasse|classe|sección|turma)$",
    "earlier team": r""
    r"^([^ ]+ ){0,3}(team|group|gruppe|groupe|équipe|grupo|equipo|gruppo|groep)( num\w*| no)?$",
    "place": r"time ?zone|^(campus|location|office|site|standort)$|zeitzone|fuseau|zona horaria",
    "times": r"availab|\bfree\b|\bslots?\b|\bperiods\b|\bshifts\b|\bmeet|\bwhen\b|hour|\bdays\b"
    r"|\btimes\b|schedule|\bbusy|\bwann\b|verfügbar|termin|dispon|\bquand\b|cuándo|quando|wanneer"
    r"|horario|créneau",
    "busy": r"\bbusy|unavailab|conflict|clash|commitment|blocked|occupied|\bunable|impossible"
    r"|\b(in|have) (class|lectures?|work)|besetzt|belegt|verhindert|beschäftigt|indispon|occup[éa]"
    r"|ocupad|bezet|zajęt|upptagen|занят",
    "free": r"\bavailab|\bfree\b|\bcan\b|\bsuits?\b|\bworks?\b|prefer|\bzeit\b|kannst|können"
    r"|\bfrei|verfügbar|\bdispon|\blibre|puedes|peux|pouvez|beschikbaar|\blivre|\bliber[oi]",
    "not": r"\b(not|never|cannot|cant|dont|no|nicht|kein\w*|nie|pas|non|não|niet|geen|inte"
    r"|ikke|не)\b|n't|不",
    "avoid": r"avoid|dislike|conflict|enem|apart|separat|\baway\b|exclu|veto|clash|struggle"
    r"|\bleast\b|difficult|problem|uncomfortable|meiden|ungern|getrennt|évit|vermijd|unik|undvik",
    "prefer": r"\blikes?\b|prefer|friend|work(ing)? with|(team|group) ?mate|partner|wish|want"
    r"|buddy|together|request|\b(be|sit|paired|grouped) with|choice|wunsch|möchte|\bgerne?\b"
    r"|freund|zusammen|souhait|aimer|\bamie?s?\b|avec qui|gustaría|quieres|amig[oa]|gostaria"
    r"|vorresti|graag|vriend",
    "choice": r"choice|prefer|\bpick|\brank|option|priorit|wish|wahl|wunsch|choix|v(oe|œ)u|opción"
    r"|elección|scelta|escolha|opção|keuze|voorkeur|wybór|志愿|希望",
    "rank 1": r"(?<!\d)1(?!\d)|first|\btop\b|\berst|premi|primer|\bprim[ao]\b|primeir|eerste|一",
    "rank 2": r"(?<!\d)2(?!\d)|second|backup|\bzweit|deuxi|segund|tweede|二",
    "rank 3": r"(?<!\d)3(?!\d)|third|\bdritt|troisi|terce|\bterz|derde|三",
    "rank 4": r"(?<!\d)4(?!\d)|fourth|\bviert|quatri|[cq]uart|vierde|四",
    "rank 5": r"(?<!\d)5(?!\d)|fifth|\bfünft|cinqui|quint|vijfde|五",
    "usual": r"^(gender|sex|age|year|major|subject|level|role|department|team|group|language"
    r"|skills?|town|city|country|notes?|total)$|\b(grade|marks?|score|gpa)$",
    "list of people": r""
    r"\b(class|list|roster|group|team|period|students|pupils|members|people|attendees"
    r"|participants|responses|rows|klasse\w*|liste?|lista|classe|clase|gruppe|teilnehme\w+)\b",
    "label": r"\b(room|zip|post ?code|code|table|bus|house|floor|building|raum|salle)\b",
    "project": r"proje[ck]t|topic|theme|thema|sujet|projet|proyecto|progetto|\btema\b|onderwerp",
    "attribute": r"language|skill|major|minor|subject|hobb|strength|weak|role|nation|country|city"
    r"|town|colou?r|sprache|\bfach|langue|idioma|lingua",
    "who": r"^(dis)?likes?$|^avoids?$|\bwhom?\b(?!.?$| are you)|\b(any|some)(one|body)|classmate"
    r"|partner|friend|buddy|(team|group) ?mate|\b(work\w*|be|sit|paired|grouped) with"
    r"|(apart|away) from|\bwe[mn]\b|avec qui|con quién|com quem|con chi|met wie",
    "before": r"\b(last|previous\w*|before|already|worked|earlier)\b",
    "but": r"\b(but|except|besides|other than|außer|sauf|excepto|menos|tranne|behalve)\b",
    "and": r"and|or|und|oder|et|ou|y|e|en|och|og",
    "day or time": r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?s?\b|\d[:h]\d\d"
    r"|\bslot \w|[a-z] [012]?\d\.[03]0\b|\b[012]?\d(\.\d\d)? ?- ?[012]?\d(\.\d\d)? ?(h|uhr)\b"
    r"|^[a-z]{2,3}\.? [012]?\d ?- ?[012]?\d$|\d ?([ap]m|h|uhr)\b"
    r"|\b(morning|afternoon|evening|weekend)s?\b|\b(mo|di|mi|do|fr|sa|so)\b\.? ?\d"
    r"|\b(mon|diens|donners|frei|sams|sonn)tag|mittwoch|\b(lun|mar|mercre|jeu|vendre|same)di\b"
    r"|\b(lunes|martes|miércoles|jueves|viernes|sábado|domingo)\b"
    r"|\b(lune|marte|mercole|giove|vener)dì|\b(lun|mar|mer|mié|jeu|jue|ven|vie|gio)\b\.? ?\d"
    r"|(maan|dins|woens|donder|vrij)dag|-feira",
}

# The words of rating scales, from low to high.
SCALES = (
    "strongly disagree|disagree|neutral|agree|strongly agree",
    "strongly disagree|disagree|neither agree nor disagree|agree|strongly agree",
    "strongly disagree|somewhat disagree|neither agree nor disagree|somewhat agree|strongly agree",
    "strongly disagree|disagree|somewhat disagree|neither agree nor disagree|somewhat agree"
    "|agree|strongly agree",
    "very dissatisfied|dissatisfied|neutral|satisfied|very satisfied",
    "never|rarely|sometimes|often|always",
    "very low|low|medium|high|very high",
    "very poor|poor|fair|average|good|very good|excellent",
    "none|novice|beginner|basic|intermediate|advanced|expert",
    "not at all|slightly|somewhat|moderately|very|extremely",
)

_LONGEST = 300  # characters of a header or a cell that are looked at


def says(cell: str, *entries: str) -> bool:
    """Whether a whole cell is one of the words of these entries of `CELLS`."""
    text = fold(cell[:_LONGEST])
    text = text.rstrip(".:! ") or text
    return any(_compiled(CELLS[entry]).fullmatch(text) for entry in entries)


def mentions(header: str, *entries: str) -> bool:
    """Whether a header holds one of the words of these entries of `HEADERS`."""
    text = fold(header[:_LONGEST]).replace("_", " ")
    return any(_compiled(HEADERS[entry]).search(text) for entry in entries)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(fold(pattern))
