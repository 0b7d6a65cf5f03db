"""Generated reports, read by a simulated user who knows the file and picks among the offers.

python -m benchmarks.reports [--reports N] [--seed N] [--show OUTCOME]

A report has decoy columns, and perhaps warehouses, variants, statuses, expiry and creation dates.
It is written in a language that the import knows, in one with only its further columns and status
words replaced by nonsense, or wholly in nonsense.
"""

import argparse
import csv
import io
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from tracker.core.advice import Flag, Offer
from tracker.core.enums import Period
from tracker.errors import InputError, UnclearError
from tracker.ingest import Context, Reading, read_facts
from tracker.options import ImportOptions
from tracker.settings.feeds import FeedSettings

TODAY = date(2026, 7, 27)
MOST_ANSWERS = 4
TONGUES = ("known", "mixed", "nonsense")
_CORE = "item date quantity type money customer memo share balance total in out sales stock log"
_FURTHER = "warehouse variant status expiry created done sent void draft"
_LANGUAGES = [
    "Item,Date,Qty,Type,Amount,Customer,Memo,% of Qty,Balance,Total,In,Out,Sales,Stock,Log,"
    "Warehouse,Size,Status,Expiry date,Created,Paid,Shipped,Void,Draft",
    "Artikel,Datum,Menge,Vorgang,Betrag,Kunde,Beschreibung,Anteil %,Saldo,Summe,Zugang,Abgang,"
    "Verkäufe,Lagerbestand,Journal,Lager,Größe,Status,MHD,Angelegt am,Bezahlt,Versendet,Storniert,"
    "Entwurf",
    "Producto,Fecha,Cantidad,Tipo,Importe,Cliente,Descripción,% Cantidad,Saldo,Total,Entrada,"
    "Salida,Ventas,Existencias,Kardex,Almacén,Talla,Estado,Caducidad,Fecha de alta,Pagado,Enviado,"
    "Anulado,Borrador",
    "Article,Date,Quantité,Sens,Montant,Client,Libellé,Part %,Solde,Total,Entrée,Sortie,Ventes,"
    "Inventaire,Journal,Dépôt,Taille,Statut,Péremption,Créé le,Payé,Livré,Annulé,Brouillon",
    "Produto,Data,Qtde,Tipo,Valor,Cliente,Descrição,% Qtde,Saldo,Total,Entrada,Saída,Vendas,"
    "Estoque,Registo,Armazém,Tamanho,Situação,Validade,Data de cadastro,Pago,Entregue,Cancelado,"
    "Rascunho",
]
_ITEMS = "Oak peg,Tin cup,Wax,Rye loaf,K-100,Felt,Jute,Cork,Twine,Hook,Clay pot,Wick".split(",")  # noqa: SIM905
_KINDS = {"sales": "sales", "summary": "sales", "stock": "counts", "log": None}

Row = dict[str, object]


@dataclass
class Report:
    """A file, and what the person who exported it knows."""

    subject: str
    word: dict[str, str]  # for each role, what the file calls it
    roles: list[str]  # of its columns
    name: str = ""
    text: str = ""
    facts: Counter[tuple[str, str, str, date]] = field(default_factory=Counter)
    voided: set[str] = field(default_factory=set)  # the status words of rows that do not count
    is_signed: bool = False


def generate(rng: random.Random, tongue: str) -> Report:
    subject = rng.choice([*_KINDS])
    is_dated = subject in ("sales", "log")
    decoys = ["money", "share", "memo", *(["customer", "balance"] if is_dated else [])]
    further = ["warehouse", "variant", "created"]
    further += {"sales": ["status"], "stock": ["expiry"], "log": ["expiry"]}.get(subject, [])
    roles = ["item", "quantity", *rng.sample(decoys, rng.randint(0, len(decoys)))]
    roles += ["date"] * is_dated + ["type"] * (subject == "log")
    roles += [role for role in further if rng.random() < 0.4]
    roles += ["money"] * ("balance" in roles and "money" not in roles)
    rng.shuffle(roles)
    report = Report(subject, _vocabulary(rng, tongue), roles, is_signed=rng.random() < 0.5)
    items = rng.sample(_ITEMS, rng.randint(4, len(_ITEMS)))
    grouping = rng.choice(["", "", "below", "above"])
    rows: list[Row] = []
    for group, members in {"Dry": items[::2], "Fresh": items[1::2]}.items():
        details = [row for item in members for row in _rows_of(item, report, rng)]
        label = rng.choice(
            ["{} {}".format(*two) for two in _both_ways(report.word["total"], group)]
        )
        total: Row = {"item": label, "quantity": sum(int(str(d["quantity"])) for d in details)}
        rows += {"": details, "above": [total, *details], "below": [*details, total]}[grouping]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(",;\t"))
    if rng.random() < 0.7:
        writer.writerow([report.word[subject if subject in ("stock", "log") else "sales"]])
    writer.writerow(report.word[role] for role in roles)
    writer.writerows([row.get(role, "") for role in roles] for row in rows)
    report.text = text.getvalue()
    report.name = "export.csv" if subject != "summary" and rng.random() < 0.5 else f"{TODAY}.csv"
    return report


def _both_ways(one: str, other: str) -> list[tuple[str, str]]:
    return [(one, other), (other, one)]


def _vocabulary(rng: random.Random, tongue: str) -> dict[str, str]:
    word = dict(zip(f"{_CORE} {_FURTHER}".split(), rng.choice(_LANGUAGES).split(","), strict=True))
    replaced = {"known": [], "mixed": _FURTHER.split(), "nonsense": [*word]}[tongue]
    syllables = [a + b for a in "bdfgkqvxz" for b in ("ul", "yn", "oq", "ez")]
    made_up = rng.sample([a + b for a in syllables for b in syllables], len(replaced))
    return word | {role: made.title() for role, made in zip(replaced, made_up, strict=True)}


def _rows_of(item: str, report: Report, rng: random.Random) -> list[Row]:
    roles, word, subject = report.roles, report.word, report.subject
    is_dated = "date" in roles
    places = ["North", "Quay", "Mill"][: rng.randint(2, 3)] if "warehouse" in roles else [""]
    sizes = ["S", "M", "L"][: rng.randint(2, 3)] if "variant" in roles else [""]
    stocked = [(place, size) for place in places for size in sizes]
    if is_dated:
        stocked = rng.choices(stocked, k=rng.randint(2, 6))
    created, price = TODAY - timedelta(rng.randint(30, 700)), rng.randint(5, 80) / 4 + 0.05
    rows, balance = list[Row](), 0.0
    for place, size in stocked:
        quantity, day = rng.randint(1, 60), TODAY - timedelta(rng.randint(0, 5) * is_dated)
        is_in = subject == "log" and rng.random() < 0.3
        status = rng.choices(["done", "sent", "void", "draft"], [6, 2, 1, 1])[0]
        if "status" in roles and status in ("void", "draft"):
            report.voided.add(word[status])
        else:
            kind = _KINDS[subject] or ("receipts" if is_in else "sales")
            report.facts[kind, f"{item} - {size}" if size else item, place, day] += quantity
        balance += quantity * price
        is_negative = subject == "log" and not is_in and report.is_signed
        rows.append(
            {
                "item": item,
                "date": day,
                "quantity": -quantity if is_negative else quantity,
                "type": word["in" if is_in else "out"],
                "money": f"{quantity * price:.2f}",
                "customer": rng.choice(["Corner Shop", "Depot"]),
                "memo": rng.choice(["urgent", "weekly"]),
                "share": rng.randint(1, 99),
                "balance": f"{balance:.2f}",
                "warehouse": place,
                "variant": size,
                "status": word[status],
                "expiry": TODAY + timedelta(rng.randint(-90, 400)),
                "created": created,
            }
        )
    return rows


def pick(report: Report, offers: tuple[Offer, ...]) -> Offer | None:
    """The offer that says most, of those that say nothing false. It does not try them out."""
    true = [
        offer
        for offer in offers
        if all(_is_true(report, flag) for flag in offer.flags)
        and {flag.value for flag in offer.flags if flag.option == "leave_out"}
        in (set(), report.voided)
    ]
    return max(true, key=lambda offer: len(offer.flags), default=None)


def _is_true(report: Report, flag: Flag) -> bool:
    word, value = report.word, str(flag.value)
    header = {role: word[role] for role in report.roles}
    is_signed_log = report.subject == "log" and report.is_signed
    match flag.option, flag.key:
        case "columns", "item":
            return value in (header["item"], f"{header['item']}+{header.get('variant')}")
        case "columns", "sales" | "receipts":
            return is_signed_log and value.lstrip("-") == header["quantity"]
        case "columns", name:
            role = {"location": "warehouse", "move": "type"}.get(name, name)
            return value == header.get(role, "none") and (name, value) != ("quantity", "none")
        case "ignore", _:
            needed = ["item", "quantity", "date", "warehouse", "variant"]
            needed += ["status"] * bool(report.voided) + ["type"] * (not is_signed_log)
            return value not in [header.get(role) for role in needed]
        case "keep", _:
            return value not in report.voided
        case "leave_out", name:
            return name == header.get("status")
        case "moves", said:
            return value == {word["in"]: "receipts", word["out"]: "sales", "(paired)": "sales"}.get(
                said
            )
        case "kind", _:
            return value == _KINDS[report.subject]
        case "day", _:
            return "date" not in header
    return False


def outcome(report: Report) -> tuple[str, list[Offer]]:
    """How it ends, and the answers that were given on the way."""
    options, answers = ImportOptions(), list[Offer]()
    while len(answers) <= 2 * MOST_ANSWERS:
        context = Context(report.name, options, FeedSettings(), ZoneInfo("UTC"), TODAY, Period.WEEK)
        try:
            found = _facts(read_facts(report.text.encode(), context))
        except InputError as refusal:
            offers = refusal.offers if isinstance(refusal, UnclearError) else ()
            if not (answer := pick(report, offers)):
                break
            answers.append(answer)
            options = options.with_flags(answer.flags)
            continue
        if found != dict(report.facts):
            return "wrong after answers" if answers else "wrong unasked", answers
        return "right" if len(answers) <= MOST_ANSWERS else "right after more answers", answers
    return "no offer fits", answers


def _facts(reading: Reading) -> dict[tuple[str, str, str, date], float]:
    items = reading.items.rows()
    return {
        (kind, items[item][0], items[item][1], day): quantity
        for kind, item, day, quantity, _ in reading.facts.rows()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reports", type=int, default=1000, help="in each tongue")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", help='print the reports with this outcome, such as "no offer"')
    arguments = parser.parse_args()
    for tongue in TONGUES:
        rng, outcomes, asked = random.Random(arguments.seed), Counter[str](), Counter[int]()
        for _ in range(arguments.reports):
            report = generate(rng, tongue)
            ending, answers = outcome(report)
            outcomes[ending] += 1
            asked[len(answers)] += ending == "right"
            if arguments.show and arguments.show in ending:
                said = [str(answer.advice) for answer in answers]
                print(
                    ending, report.name, report.subject, report.roles, said, report.text, sep="\n"
                )
        shares = (f"{what} {n / arguments.reports:.1%}" for what, n in outcomes.most_common())
        by_answers = ", ".join(f"{asked[n]} with {n}" for n in range(MOST_ANSWERS + 1))
        print(f"{tongue:<9} {', '.join(shares)}; right by answers: {by_answers}", flush=True)


if __name__ == "__main__":
    main()
