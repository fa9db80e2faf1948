"""All that the readers know of exports and of the words in headers and cells. Add to it here.

Each entry is a regular expression whose alternatives are compared without case or accents. The
cells of a column say what it holds; a header's words settle only what cells cannot, such as
whether the classmates in a column are wanted or avoided.
"""

import re
from functools import cache

from problems.tables.text_matching import fold

MONTHS = (
    r"jan(uary?|vier|uari|v)?|enero|ene",
    r"feb(ruary?|ruari|rero)?|févr(ier)?",
    r"mar(ch|s|zo)?|märz|maart|mrt",
    r"apr(il)?|avr(il)?|abr(il)?",
    r"mayo?|mai|mei",
    r"jun(e|io?)?|juin",
    r"jul(y|io?)?|juil(let)?",
    r"aug(ust(us)?)?|août|ago(sto)?",
    r"sep(t|tember|ti?embre)?",
    r"o[ck]t(ober|[ou]bre)?",
    r"nov(ember|i?embre)?",
    r"de[cz](ember|embre)?|dic(iembre)?",
)

# What a whole cell says.
CELLS = {
    "yes": r"1|x|y|yes|true|ok|\(ok\)|\(yes\)|if need be|under reserve|wenn nötig|si nécessaire"
    r"|checked|[✓✔☑✅☒*+•]\ufe0f?|ja|j|oui|sí|sim|tak|да|wahr|vrai|verdadero|是|はい",
    "no": r"0|-|n|no|false|unchecked|none|[☐❌✗✘]|nein|non|não|nee|nej|nei|nie|нет|falsch|faux"
    r"|falso|否|いいえ",
    "maybe": r"maybe|perhaps|tentative|vielleicht|evtl|peut-être|quizás?|tal vez|misschien|forse",
    "free": r"available|free|frei|verfügbar|disponible|libre|disponibile|libero|disponível|livre",
    "busy": r"unavailable|not available|busy|besetzt|belegt|occupé|indisponible|ocupado|occupato"
    r"|can'?t|cannot|(kann|geht) nicht|verhindert|pas dispo(nible)?|no (puedo|disponible)|bezet"
    r"|kan niet|verhinderd",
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
    r"|n\.? ?[vc]\.? ?t?|s/[dn]|n[./]?[pb]|no presentado|befreit|dispensé|ziek|vrijgesteld"
    r"|needs (grading|marking)|not marked|ausente|assente|absente|afwezig|brak",
    "nobody": r"[-?./_*x0]+|n[./ ]{0,2}a|no|nope|none|nil|nothing|no[ -]?one|nobody|idk|not really"
    r"|any(one|body)?|every(one|body)|who(m)?ever"
    r"|(no|any)( ?one|body)? (preferences?|in particular)"
    r"|(any|every)(one|body) (is|'s) (fine|ok|okay|good)|(i )?do(n'?t| not) (mind|care|know)"
    r"|not sure|niemand(en)?|keine?r?|egal|nein|personne|aucune?|non|peu importe|n'importe qui"
    r"|nadie|ningun[oa]|cualquiera|me da igual|nessuno|chiunque|ninguém|qualquer um|geen|iedereen"
    r"|n\.?v\.?t|maakt niet uit|geen voorkeur|(ist )?mir egal|keine ahnung|pas de préférence"
    r"|sin preferencias?|does(n'?t| not) matter|no,? thanks|not applicable",
    "anonymous": r"anonym(ous|e|o)?|anoniem",
    "summary": r"(grand |sub)?totals?|(class |overall |group )?(average|median)s?|class mean"
    r"|m(in|ax)imum|(highest|lowest)( score)?|avg|st(andar)?d\.? ?dev(iation)?|anzahl|summe|gesamt"
    r"|durchschnitt|mittelwert|moyenne|promedio|recuento|totale|totaal|aantal|gemiddelde?|razem"
    r"|średnia|итого|合计|合計|\w+(durch)?schnitt|(moyenne|promedio) (g\w+|de la classe|del \w+)"
    r"|(algemeen |klas\w*)gemiddelde|media generale?|nota media",
    "comments": r"comments?|notes|remarks?|kommentare?|bemerkung(en)?|commentaires?|remarques?"
    r"|comentarios?|opmerking(en)?|reacties|commenti",
    "summary or name": r"count|sum|mean|min|max|nombre|somme|suma|media",
    "marks possible": r"(points|marks) (possible|available)"
    r"|(possible|total|max(imum)?\.?) (points|marks?|score)|out of|weight(ing)?|due date"
    r"|mögliche punkte|punkte möglich|max(imale|\.)? punkt(e|zahl)|points possibles"
    r"|puntos posibles|pontos possíveis|punti possibili|mogelijke punten|barème",
    "test student": r"(test|demo|sample|preview),? (student|user)|(student|user),? (test|demo)"
    r"|.*_previewuser.*|test(student|teilnehmer)(\*?in)?|(étudiant|élève),? test|test,? étudiant"
    r"|estudiante,? de prueba|(de )?prueba, estudiante( de)?|aluno,? (de )?teste"
    r"|zz ?(student|demo),? zz ?(student|demo)|testcursist|cursist,? test",
    "preview": r"survey (preview|test)",
    "name header": r"((student|pupil|full|first|your) )?names?|students?|pupils?|participants?"
    r"|noms?|nombres?|nome|naam|schüler(innen)?|teilnehmer|élèves?|alumn[oa]s?|e-?mail"
    r"|namen|leerlingen|deelnemers|cursisten|studenten|studierende|sus|étudiants|apprenants"
    r"|estudiantes|learners|children|kids|players|staff",
    "second header": r"(open-ended )?response|other \(please specify\)|(manual|auto) posting|muted",
}

_SURVEY_TOOL = (  # the columns that it fills by itself
    r"timestamp|^(start|end|recorded|completion|submission) ?(date|time)|^duration|^progress$"
    r"|^status$|^response ?(type|id)$|^finished$|ip ?address|^location ?l|^distribution ?channel"
    r"|^user ?language"
)

# What a header mentions.
HEADERS = {
    "id": r"\bid\b|\b(student|employee|staff|user|member|candidate|roll|reg\w*) ?(id|number|no"
    r"|#)\b|user ?name|login|netid|matri[ck]"
    r"|学号"
    r"|(student|leerling|schüler)-?n(umme)?r|student ?#|\bmatr\b|\b(dni|nia|ine)\b"
    r"|\b(numéro|n[°o]) (d'|de )?(étudiant|élève|alumn|estudiante)",
    "counter": r"^(response|respondent|submission|entry|collector) ?(id|number)"
    r"|^(#|no|n°|(lfd\.? )?nr)\.?$",
    "email": r"e-?mail|\bmail\b|correo|courriel",
    "first name": r"(first|given|fore|christian) ?names?\b|^first$|vorname|prénom|jméno|^adı?$"
    r"|keresztnév|voornaam|roepnaam|rufname|förnamn|fornavn|etunimi|\bimię|^имя$|^名$",
    "name particle": r"tussenvoegsel|voorvoegsel|namenszusatz",
    "last name": r"(last|family|sur|second) ?names?\b|^last$|nachname|familienname|nom de famille"
    r"|apellidos?|příjmení|soyadı?|vezetéknév|cognome|sobrenome|apelido|achternaam|efternamn"
    r"|e[ft]ternavn|sukunimi|nazwisko|фамилия|^姓$",
    "name": r"\b(full ?)?names?\b|\b(noms?|nombres?|nome|naam|namn|navn|nimi|фио)\b|姓名|氏名|名前"
    r"|^(student|pupil|person|people|participant|member|employee|learner|player|who)s?\b.?$"
    r"|^(schüler|teilnehmer|élève|étudiant|alumn[oa]|estudiante|alun[oa]|studente|leerling)\w*$",
    "own": r"\b(your|my|own) (\w+ )?(name|e-?mail)"
    r"|\b(deine?|ihre?|ton|votre|tu|su|je|jouw) (name|e-?mail|nom|prénom|nombre|correo|naam)",
    "pupil": r"\b(child|student|pupil)('s)? (full )?name|name of (your |the )?(child|student|pupil)"
    r"|name des kindes|nom de l'(enfant|élève)|nombre del (alumno|niño)|naam (van het )?kind",
    "someone else": r"parent|guardian|mother|father|teacher|tutor|advis[eo]r|supervisor|manager"
    r"|mentor|instructor|emergency"
    r"|(team|group|project|course|school|company|class|file)('s)? ?name",
    "survey tool": _SURVEY_TOOL,
    "bookkeeping": _SURVEY_TOOL + r"|^recipient|phone|\bid$|^index$|comment|^notes$|kommentar"
    r"|bemerkung|comentario|remarque|opmerking|telefo",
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
    r"|\bbad\b|blackout|booked|obligation|\btaken\b|do you work\b(?! best)|verhinderd|sperr"
    r"|empêch"
    r"|\b(in|have) (class|lectures?|work)|besetzt|belegt|verhindert|beschäftigt|indispon|occup[éa]"
    r"|ocupad|bezet|zajęt|upptagen|занят",
    "free": r"\bavailab|\bfree\b|\bcan\b|\bsuits?\b|\bworks?\b|prefer|\bzeit\b|kannst|können"
    r"|\bfrei|verfügbar|\bdispon|\blibre|puedes|peux|pouvez|beschikbaar|\blivre|\bliber[oi]",
    "not": r"\b(not|never|cannot|cant|dont|no|nicht|kein\w*|nie|pas|non|não|niet|geen|inte"
    r"|ikke|не)\b|n't|不",
    "avoid": r"avoid|dislike|[ck]onfli[ckt]|enem|apart|separ|\baway\b|exclu|veto|clash|struggle"
    r"|\bleast\b|difficult|problem|uncomfortable|meiden|ungern|trenn|évit|vermijd|unik|undvik"
    r"|incompatib|hard to|\bissues?\b|trouble|\bhate|unwanted|\banti\b|black ?list|work without"
    r"|different (group|team)|refuse|\bworst\b|\bskip\b|distract|unhappy"
    r"|steer clear|split (up|from)|anderen? gr[ou]|autre (groupe|équipe)|otro (grupo|equipo)",
    "unwanted": r"avoid|dislike|(?<!at )\bleast\b|veto|unwanted|\bworst\b|meiden|évit|vermijd",
    "prefer": r"\blikes?\b|prefer|friend|wish|want|request|choice|choose|\bpick|rather|\blove"
    r"|enjoy|happy|hope|\b(well|best|ideal)|favou?rite|wunsch|wünsch|möchte|\bgerne?\b|willst"
    r"|liebsten|freund|souhait|aimer|\bveu[xt]|voule|voudr|\bamie?s?\b|gustaría|quier|prefier"
    r"|amig[oa]|gostaria|vorresti|graag|vriend|\bwil\b|voorkeur|liefst|\bglad"
    r"|comfortable|\b(people|person|students?|classmates?|someone) to (work|be|sit) with"
    r"|\bin (your|my|deiner?|meiner?) (team|group|gruppe)",
    "together": r"work(ing)? with|(team|group) ?mate|partner|buddy|together|zusammen|binôme"
    r"|compañer|\b(be|sit|paired|grouped) with|avec qui",
    # Asides that hold a word such as "not" or "problem", but do not turn the question round.
    "aside": r"not? more than|(n't|not) mind|\bif (not|no)\b.*|yes ?/ ?no|\bno\.? ?\d|at least"
    r"|\bif you (do ?n[o']t|have no)[^,.?]*|(not|no) guarantee|(n't|not) (have|need) to"
    r"|(n't|not|never) (yet )?worked with( before)?|without (any |a )?(conflict|clash|problem)"
    r"|(difficult|hard|tough) (problem|task|question|topic|assignment|project)|solv\w+ problem"
    r"|problem.(set|solving)",
    "choice": r"choice|prefer|\bpick|\brank|option|priorit|wish|wahl|wunsch|choix|v(oe|œ)u|opción"
    r"|elección|scelta|escolha|opção|keuze|voorkeur|wybór|志愿|希望"
    r"|runner.up|\bprio\b",
    "only choice": r"^(choice|wahl|auswahl|abstimmung|choix|elección|keuze|scelta)$",
    "rank 1": r"(?<!\d)1(?!\d)| a$|first|\btop\b|\berst|premi|primer|\bprim[ao]\b|primeir"
    r"|eerste|一",
    "rank 2": r"(?<!\d)2(?!\d)| b$|second|backup|runner.up|\bzweit|deuxi|segund|tweede|二",
    "rank 3": r"(?<!\d)3(?!\d)| c$|third|\bdritt|troisi|terce|\bterz|derde|三",
    "rank 4": r"(?<!\d)4(?!\d)|fourth|\bviert|quatri|[cq]uart|vierde|四",
    "rank 5": r"(?<!\d)5(?!\d)|fifth|\bfünft|cinqui|quint|vijfde|五",
    "usual": r"^(gender|sex|age|year|major|subject|level|role|department|team|group|language"
    r"|skills?|town|city|country|notes?|total)$|\b(grade|marks?|score|gpa)$",
    "marks": r"\b(grades?|marks?|score|gpa|points|note|punkte|nota|calificación|cijfer|voto)\b",
    "list of people": r""
    r"\b(class|list|roster|group|team|period|students|pupils|members|people|attendees"
    r"|participants|responses|rows|klasse\w*|liste?|lista|classe|clase|gruppe|teilnehme\w+)\b",
    "label": r"\b(room|zip|post ?code|code|table|bus|house|floor|building|raum|salle)\b",
    "project": r"proje[ck]t|topic|theme|thema|sujet|projet|proyecto|progetto|\btema\b|onderwerp",
    "attribute": r"language|skill|major|minor|subject|hobb|strength|weak|role|nation|country|city"
    r"|town|colou?r|sprache|\bfach|langue|idioma|lingua",
    "who": r"^(dis)?likes?$|^avoids?$|\bwhom?\b(?!.?$| are you)|\b(any|some)(one|body)|classmate"
    r"|partner|friend|buddy|(team|group) ?mate|\b(work\w*|be|sit|paired|grouped) with"
    r"|(apart|away) from|\bwe[mn]\b|avec qui|con quién|com quem|con chi|met wie"
    r"|^(bitte |liever )?(nicht mit|niet met|pas avec|no con|not with)|^liever niet$"
    r"|compañer|binôme|mitschüler|klasgeno|camarade",
    "before": r"\b(last|previous\w*|before|already|worked|earlier)\b",
    "short day": r"^(mo|di|mi|do|fr|ma|wo|vr)\.?$",  # these are days only where times are expected
    "but": r"\b(but|except|besides|other than|außer|sauf|excepto|menos|tranne|behalve)\b",
    "and": r"and|or|und|oder|et|ou|y|e|en|och|og",
    "day or time": r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?s?\b|\d[:h]\d\d"
    r"|\bslot \w|[a-z] [012]?\d\.[03]0\b|\b[012]?\d(\.\d\d)? ?- ?[012]?\d(\.\d\d)? ?(h|uhr)\b"
    r"|^[a-z]{2,3}\.? [012]?\d ?- ?[012]?\d$|\d ?([ap]m|h|uhr)\b"
    r"|\b(morning|afternoon|evening|weekend)s?\b|\b(mo|di|mi|do|fr|sa|so)\b\.? ?\d"
    r"|\b(mon|diens|donners|frei|sams|sonn)tag|mittwoch|\b(lun|mar|mercre|jeu|vendre|same)di\b"
    r"|\b(lunes|martes|miércoles|jueves|viernes|sábado|domingo)\b"
    r"|\b(lune|marte|mercole|giove|vener)dì|\b(lun|mar|mer|mié|jeu|jue|ven|vie|gio)\b\.? ?\d"
    r"|(maan|dins|woens|donder|vrij)dag|-feira"
    r"|\b(ma|wo|vr)\.? \d\d?\b"
    r"|(vor|nach)mittag|\b(abends?|matin|midi|soir|mañana|tarde|noche)\b|ochtend|middag|avond"
    rf"|^({'|'.join(MONTHS)})\.? \d\d?$|^\d\d?\.? ({'|'.join(MONTHS)})\.?$",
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


def without(header: str, entry: str) -> str:
    """A header, folded, without the words of this entry of `HEADERS`."""
    return _compiled(HEADERS[entry]).sub(" ", fold(header[:_LONGEST]).replace("_", " "))


def month_of(word: str) -> int:
    """The number of the month that a word names, or 0."""
    word = fold(word)
    return next((at for at, month in enumerate(MONTHS, 1) if _compiled(month).fullmatch(word)), 0)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(fold(pattern))
