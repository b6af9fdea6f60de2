"""What a participant has done so far: days trained, and personal bests."""

from dataclasses import dataclass
from datetime import date, timedelta

from neurotrain.recording.dataset import Dataset
from neurotrain.recording.records import RunRecord
from neurotrain.session.tools import Headline, Tool, all_tools


@dataclass(frozen=True)
class Best:
    tool: Tool
    headline: Headline
    value: float

    @property
    def key(self) -> tuple[str, str]:
        return self.tool.name, self.headline.measure


@dataclass(frozen=True)
class Achievements:
    days: frozenset[date] = frozenset()
    bests: tuple[Best, ...] = ()
    """The most recently set first."""

    def week(self, today: date) -> list[bool]:
        """Whether there was training on each day, from Monday."""
        monday = today - timedelta(days=today.weekday())
        return [monday + timedelta(days=day) in self.days for day in range(7)]

    def beaten_by(self, record: RunRecord) -> list[Best]:
        """The earlier bests that a run has improved on."""
        known = {best.key: best for best in self.bests}
        return [new for new in _candidates(record) if new.key in known and _better(new, known[new.key])]

    def including(self, record: RunRecord) -> "Achievements":
        """These, and a later run."""
        known = {best.key: best for best in self.bests}
        fresh = {new.key: new for new in _candidates(record) if new.key not in known or _better(new, known[new.key])}
        days = self.days | {record.started.date()} if record.measures.get("contractions") else self.days
        return Achievements(days, (*fresh.values(), *(best for best in self.bests if best.key not in fresh)))


def achievements(dataset: Dataset, participant: str, *, simulated: bool) -> Achievements:
    """From the stored results. Simulated and real ones are never mixed."""
    done = Achievements()
    for record in dataset.results(participant):
        if record.simulated == simulated:
            done = done.including(record)
    return done


def _candidates(record: RunRecord) -> list[Best]:
    tool = all_tools().get(record.tool)
    if tool is None or record.settings.get("practice") or not record.measures.get("successes"):
        return []
    values = ((headline, record.measures.get(headline.measure)) for headline in tool.headlines if headline.best)
    return [Best(tool, headline, value) for headline, value in values if isinstance(value, int | float)]


def _better(new: Best, old: Best) -> bool:
    return new.value > old.value if new.headline.best == "high" else new.value < old.value
