"""Decides which label of a summed column is its total, and which labels are its plain parts.

The counts decide. A word can only settle what they leave open, and then the user is told.
"""

import re
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.notes import Mention, Note, NoteKind, Notes, flags, quoted
from subtfr.base.sum_search import Sums, find_sums, two_breakdowns
from subtfr.base.sums import Balance, Verdict, balance_of
from subtfr.counts.summing.by_label import CountsByLabel
from subtfr.tables.text.sexes import is_sex_header, says_men, says_women

_ALL = r"(?:t|tot|all|alle|both|beide|amb[oa]s|bada|begge|tou(?:s|tes)|tod[oa]s|i ?alt)"
# As in "Total", "Both sexes" and plain "Births". "National" may be a nationality, and is no total.
_SAYS_TOTAL = re.compile(
    rf"^{_ALL}(?: (?!other)\w+)?$|^total|\btotal$|^[总總総合]?[計计数數]$|"
    r"^(?:insgesamt|gesamt|zusammen|ensemble|yhteensa|ogołem|celkem|spolu|osszesen|всего|итого)|"
    r"^(?:kokku|ukupno|skupaj|toplam)$|^(?:live )?births$"
)
# As in "All countries of birth", but also in "All other origins".
_MAY_SAY_TOTAL = re.compile(rf"^{_ALL}\b")
_OF_WHICH = re.compile(
    r"^(?:of which|darunter|davon|dont|de l[oa]s cuales|d[oa]s quais|di cui|waarvan|varav|heraf|"
    r"joista|w tym|z toho|в том числе|из них)\b"
)
_FEWEST_GIRLS_PER_BOY, _MOST_GIRLS_PER_BOY = 0.92, 0.965


@dataclass(frozen=True)
class Roles:
    """Positions among the column's labels. Any other label is a subtotal, or lies within a part."""

    total: int | None
    parts: list[int]
    parts_make_the_total: bool = True


def roles_of_labels(table: CountsByLabel, notes: Notes) -> Roles:
    """Return the column's total, if it has one, and the parts that can be added up."""
    counts = table.counts[:, table.is_main_measure]  # (label, cell)
    all_labels = table.column.labels
    within_others = _labels_within_others(all_labels, counts)
    if within_others:
        names = quoted(all_labels[label] for label in within_others)
        notes.add(f"{table.records.source}: left out {names}, as a part of another row.")
    judged = [label for label in range(len(all_labels)) if label not in within_others]
    if len(judged) == 1 or not np.any(counts[judged] > 0):
        return Roles(None, judged)

    # From here on, a row is a position in `judged`.
    sums = find_sums(counts[judged])
    decision = _Decision(table, [all_labels[label] for label in judged], counts[judged], notes)
    total = sums.largest if decision.takes_largest_for_total(sums) else None
    parts = [row for row in range(len(judged)) if row != total and row not in sums.parts_of]
    if total is None:
        decision.warn_of_doubtful_parts(sums, parts)
        return Roles(None, [judged[row] for row in parts])
    if total in sums.parts_of and not sums.verdict.shows_a_total:
        parts = sums.parts_of[total]  # The other labels divide the same total in another way.
    verdict = balance_of(counts[judged[total]], counts[judged][parts]).verdict
    parts_make_the_total = verdict.shows_a_total or verdict is Verdict.NEAR
    return Roles(judged[total], [judged[row] for row in parts], parts_make_the_total)


def _labels_within_others(labels: list[str], counts: Floats) -> list[int]:
    """Find labels like "of which EU", if the other labels have enough counts to hold them."""
    within = [label for label, text in enumerate(labels) if _OF_WHICH.search(fold(text))]
    sizes = np.nansum(counts, axis=1)
    is_plausible = 2 * sizes[within].sum() <= sizes.sum() and len(within) < len(labels)
    return within if is_plausible else []


@dataclass(frozen=True)
class _Decision:
    """Decides whether the largest label is the total, and tells the user of any doubt."""

    table: CountsByLabel
    labels: list[str]
    counts: Floats  # (label, cell)
    notes: Notes

    def takes_largest_for_total(self, sums: Sums) -> bool:
        """Say whether the label with the largest counts is the total of the others."""
        label = self.labels[sums.largest]
        says_total = _SAYS_TOTAL.search(fold(label)) is not None
        is_a_sum = sums.largest in sums.parts_of or sums.balance.verdict is Verdict.EQUAL
        if sums.verdict is Verdict.EQUAL or self._is_divided_in_two_ways(sums):
            return True
        is_close = sums.verdict in (Verdict.SLIGHTLY_ABOVE, Verdict.NEAR)
        if says_total and (is_a_sum or is_close):
            return True

        balance = sums.balance
        others_make = f"the other rows add up to {balance.share_of_parts:.0%} of it"
        is_sure = is_close and balance.is_steadier_than_chance
        if says_total or is_sure:
            self._say(
                f"'{label}' is taken for the total, and {others_make}. If it is only a part, the "
                f"sums are too low. If it is the total, {self._option_for(label)} says so.",
                NoteKind.CAUTION if is_sure else NoteKind.WARNING,
            )
            return True

        if_total = f"If it is the total, the sums are too high: give {self._option_for(label)}."
        if sums.largest in sums.parts_of:
            parts = quoted(self.labels[row] for row in sums.parts_of[sums.largest])
            self._say(f"'{label}' is the sum of {parts}, and is taken for a subtotal. {if_total}")
        elif is_close:
            self._say(f"'{label}' is nearly the sum of the others, and was added. {if_total}")
        elif balance.may_lack_a_part and not self._are_the_sexes(balance):
            self._say(
                f"'{label}' was added as a part, but it may be a total that lacks a part: "
                f"{others_make}, and hardly ever to more. {if_total}",
                NoteKind.WARNING if balance.likely_lacks_a_part else NoteKind.CAUTION,
            )
        elif sums.verdict is Verdict.FAR_ABOVE and _MAY_SAY_TOTAL.search(fold(label)):
            message = f"'{label}' was added as a part, because {others_make}. {if_total}"
            self._say(message, NoteKind.CAUTION)
        return False

    def warn_of_doubtful_parts(self, sums: Sums, parts: list[int]) -> None:
        """Warn of parts that may count twice. Without a total, nothing else would show it."""
        advice = f"If it repeats other rows, keep only the plain parts with {flags.where}."
        for row in parts:
            if _SAYS_TOTAL.search(fold(self.labels[row])):
                self._say(f"'{self.labels[row]}' is no sum of other rows, and was added. {advice}")
        # Only made-up counts, or those of a model, are equal in most of the rows.
        if 2 * len(sums.twins) < len(parts):
            for twin, first in sums.twins.items():
                both = f"'{self.labels[twin]}' equals '{self.labels[first]}'"
                self._say(f"{both}, and both were added. {advice}")
        breakdowns = None if sums.twins else two_breakdowns(self.counts[parts])
        if breakdowns:
            one_set, other_set = ([self.labels[parts[row]] for row in rows] for rows in breakdowns)
            self._say(
                f"{quoted(one_set)} have the same sum as {quoted(other_set)}, and all were added. "
                "If they divide the same counts in two ways, the sums are too high: also give "
                f"{self._option_for(*one_set)}."
            )

    def _are_the_sexes(self, balance: Balance) -> bool:
        """Say whether two labels are the boys and the girls, who are always a little fewer."""
        if len(self.labels) != 2:
            return False
        if is_sex_header(self.table.column.title):
            return True
        if any(map(says_men, self.labels)) and any(map(says_women, self.labels)):
            return True
        has_their_ratio = _FEWEST_GIRLS_PER_BOY <= balance.share_of_parts <= _MOST_GIRLS_PER_BOY
        return has_their_ratio and not balance.is_steadier_than_chance

    def _is_divided_in_two_ways(self, sums: Sums) -> bool:
        """Say whether two sets of labels, such as sexes and nationalities, make the same total."""
        if sums.largest not in sums.parts_of:
            return False
        used = {*sums.parts_of, *sums.parts_of[sums.largest]}
        others = [row for row in range(len(self.labels)) if row not in used]
        return balance_of(self.counts[sums.largest], self.counts[others]).verdict is Verdict.EQUAL

    def _option_for(self, *labels: str) -> Mention:
        """Return the option that keeps only the rows with these labels."""
        return flags.where(*(f"{self.table.column.title}={label}" for label in labels))

    def _say(self, sentence: str, kind: NoteKind = NoteKind.WARNING) -> None:
        """Add a note that begins with the file and the column."""
        place = f"{self.table.records.source}: in the column '{self.table.column.title}'"
        self.notes.append(Note(f"{place}, {sentence}", kind))
