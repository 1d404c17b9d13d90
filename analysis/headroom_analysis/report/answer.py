"""The opening: which designs comply, how surely, until when, and what goes wrong first."""

import math

from ..checks import Check, checks_of, exempt
from ..drivers import drivers, ranks_every_input
from ..language import Language
from ..notes import notes_of
from ..results import Results
from ..storage import has_balance
from .blocks import Block, Section, Subject, Text
from .cards import card
from .differences import lead

_MOST_NAMED = 3
_STRONG_CORRELATION = 0.3


def cautions(results: Results, say: Language) -> list[Block]:
    """What a reader must know before believing any number."""
    found: list[Block] = []
    attrs = results.attrs
    if not results.complete:
        done, asked = say.number(results.samples_done), say.number(attrs["samples"])
        found.append(Text(say("answer.unfinished", done=done, asked=asked), "warning"))
    if attrs["shard_count"] > 1:
        text = say("answer.shard", index=attrs["shard_index"], shards=attrs["shard_count"])
        found.append(Text(text, "warning"))
    if "fit_effective_size" in attrs:
        found.append(
            Text(say("fit.used", effective=say.number(attrs["fit_effective_size"], 0)), "note")
        )
        if not attrs["fit_explains_readings"]:
            found.append(Text(say("fit.used_wrong"), "warning"))
    return found


def design_warnings(results: Results, designs: list[str], say: Language) -> list[Block]:
    """Why the program thinks that the answer for these designs may mislead."""
    holders: dict[str, list[str]] = {}
    for design in designs:
        for note in notes_of(results[design].attrs, "warnings"):
            holders.setdefault(say.note(note), []).append(design)
    return [
        Text(text if len(names) == len(designs) else f"{', '.join(names)}: {text}", "warning")
        for text, names in holders.items()
    ]


def _modes(subject: Subject) -> str:
    designs: dict[str, list[str]] = {}
    for verdict in subject.shown:
        attrs = subject.results[verdict.design].attrs
        is_extended = "hours_out_of_compliance_h" in attrs["metrics"]  # in the first release
        mode = attrs.get("mode", "extended" if is_extended else "snapshot")
        designs.setdefault(mode, []).append(verdict.design)
    return " ".join(
        f"{', '.join(names)}: " * (len(designs) > 1) + subject.say(f"mode.{mode}")
        for mode, names in designs.items()
    )


def _period(subject: Subject) -> str:
    years = subject.results.years
    if len(years) == 1:
        return subject.say.when(years[0])
    return subject.say("answer.through", year=years[-1])


def _headline(subject: Subject) -> str:
    say, verdicts = subject.say, subject.verdicts
    meeting = [say("format.name", name=verdict.design) for verdict in verdicts if verdict.meets]
    best = verdicts[0]
    if len(verdicts) == 1:
        key = f"single_{best.status}"
    elif not meeting:
        key = "none"
    elif len(meeting) == len(verdicts):
        key = "both" if len(meeting) == 2 else "all"
    else:
        key = "only" if len(meeting) == 1 else "some" if len(meeting) <= _MOST_NAMED else "many"
    if key in ("none", "only") and any(each.unknown and not each.meets for each in verdicts):
        key += "_known"
    return say(
        f"answer.{key}",
        names=say.series(meeting) if meeting else "",
        meeting=say.number(len(meeting)),
        total=say.number(len(verdicts)),
        target=say.exact_percent(subject.target),
        period=_period(subject),
        best=say("format.name", name=best.design),
        chance=subject.percent(best.least_chance),
        when=say.when(best.years[best.worst]),
    )


def _main_driver(subject: Subject) -> str:
    say, results, best = subject.say, subject.results, subject.verdicts[0]
    data = results[best.design]
    if has_balance(data):
        return ""  # pressure is not its question, and the tanks' section names their own driver
    ranked = drivers(results, data, best.years[best.worst])
    if len(ranked) < 2 or ranked[0].strength < _STRONG_CORRELATION:
        return ""
    first, second = say.input_names([each.name for each in ranked])[:2]
    if not ranks_every_input(results, data):
        return say("answer.shared_driver", input=first)
    gap = ranked[0].strength ** 2 - ranked[1].strength ** 2
    if gap < math.hypot(ranked[0].error, ranked[1].error):
        return say("answer.drivers", first=first, second=second)
    return say("answer.driver", input=first)


def _support(subject: Subject) -> list[str]:
    """The sentences under the headline."""
    say, verdicts, best = subject.say, subject.verdicts, subject.verdicts[0]
    name = say("format.name", name=best.design)
    sentences = []
    meeting = [verdict for verdict in verdicts if verdict.meets]
    if len({verdict.group for verdict in verdicts}) > 1:
        sentences.append(say("answer.apart"))
    elif len(meeting) > 1 and best.cost is not None:
        all_priced = all(verdict.cost is not None for verdict in meeting)
        key = "answer.cheapest" if all_priced else "answer.cheapest_priced"
        sentences.append(say(key, best=name, cost=subject.money(best)))
    if close := sum(verdict.close for verdict in verdicts):
        sentences.append(say("answer.close", count=close))
    unknown = [say("format.name", name=each.design) for each in verdicts if each.unknown]
    if unknown and len(verdicts) > 1:
        sentences.append(say("answer.unknown", names=say.some(unknown, _MOST_NAMED)))
    return [each for each in (*sentences, lead(subject), _main_driver(subject)) if each]


def _leniencies(subject: Subject) -> list[str]:
    """What may go wrong in a sample that complies all the same."""
    designs = [subject.results[verdict.design] for verdict in subject.shown]
    notes = [note for data in designs for note in notes_of(data.attrs)]
    sentences = [subject.say.note(note) for note in notes if note.key == "service_share"]
    if any(exempt(data, scope).any() for data in designs for scope in ("node", "link")):
        sentences.append(subject.say("answer.exempt"))
    return list(dict.fromkeys(sentences))


def _deciding_checks(subject: Subject) -> dict[str, dict[str, Check]]:
    """By the kind of design, then by their words."""
    found: dict[str, dict[str, Check]] = {}
    for verdict in subject.shown:
        data = subject.results[verdict.design]
        for check in checks_of(data).values():
            if check.deciding:
                words = subject.say.failure(check)
                found.setdefault(data.attrs["kind"], {})[words] = check
    return found


def answer(subject: Subject) -> Section:
    say, results = subject.say, subject.results
    blocks = cautions(results, say)
    blocks += design_warnings(results, [verdict.design for verdict in subject.shown], say)
    deciding = _deciding_checks(subject)
    if all(check.name == "supply" for checks in deciding.values() for check in checks.values()):
        blocks.append(Text(say("answer.no_limits"), "warning"))
    blocks.append(Text(_headline(subject), "headline"))
    blocks.append(Text(" ".join([*_support(subject), _modes(subject)])))
    blocks += [card(subject, verdict) for verdict in subject.shown]
    if others := len(subject.verdicts) - len(subject.shown):
        blocks.append(Text(say("answer.others", count=others), "note"))
    meaning = say("answer.meaning", count=results.samples_done)
    for kind, checks in deciding.items():
        where = say(f"{kind}.within") if len(deciding) > 1 else ""
        meaning += " " + say("answer.criteria", where=where, failures="; ".join(checks))
    closing = [meaning, *_leniencies(subject), say("answer.caveat")]
    blocks.append(Text(" ".join(closing), "note"))
    return Section("answer", say("section.answer"), blocks)
