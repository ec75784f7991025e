"""What is done with singers, and with the take on show. What is refused raises UserError."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from realtime_masp.errors import UserError
from realtime_masp.practice import takes
from realtime_masp.practice.records import save_record
from realtime_masp.practice.review import Review, file_take
from realtime_masp.practice.workflow.host import Offer
from realtime_masp.practice.workflow.machine import Workflow
from realtime_masp.practice.workflow.reviewing import Reviewing, ReviewingSpeech
from realtime_masp.practice.workflow.states import Speaking
from realtime_masp.storage.text import write_atomically


def choose_singer(workflow: Workflow, name: str) -> None:
    """A recording on show that is in no list yet becomes theirs. Any other take is put away."""
    workflow.singers.choose(name)
    workflow.takes = []
    if isinstance(shown := workflow.state, Reviewing) and not shown.review.is_filed:
        workflow.show(_given_to(name, shown.review))
    else:
        workflow.rest()
        workflow.list_takes()


def add_singer(workflow: Workflow, typed: str) -> None:
    choose_singer(workflow, workflow.singers.spelt(typed))


def rename_singer(workflow: Workflow, typed: str) -> None:
    singers = workflow.singers
    if (name := singers.spelt(typed, replacing=singers.name)) != singers.name:
        if name in singers.names:
            raise UserError("Another singer has that name. Choose one that tells them apart.")
        takes.rename_singer_in_takes(singers.name, name)
        singers.rename(name)
        choose_singer(workflow, name)


def remove_singer(workflow: Workflow) -> None:
    """Their takes stay, and are listed again under the same name."""
    workflow.singers.remove()
    choose_singer(workflow, "")


def offer_uses(workflow: Workflow, shown: Reviewing) -> None:
    """Of a recording that has just been opened, and was measured against the melody."""

    def add() -> None:
        if isinstance(now := workflow.state, Reviewing) and not now.review.is_filed:
            give_take(workflow, now.review, workflow.singers.name)

    if shown.review.reference_name and not shown.review.is_filed:
        offers: list[Offer] = [
            ("Add to the list", "Copy it to the singer's takes", add),
            ("Sing along with it", "Make it the melody instead", partial(workflow.choose, shown.review.path)),
        ]
        workflow.host.notify("The recording is measured against the melody.", offers=offers)


def give_take(workflow: Workflow, review: Review, singer: str) -> None:
    """Put it in a singer's list. A recording from elsewhere is copied to the takes folder."""
    review, config = _given_to(singer, review), workflow.host.config

    def work(_: object) -> Review:
        if review.record and review.is_filed:
            path = review.path if takes.is_listed(review.path) else takes.copy_to_takes(review.path)
            save_record(path, review.record)
            return replace(review, path=path)
        return file_take(review, config)

    def show(filed: Review) -> None:
        workflow.singers.choose(singer)
        workflow.show(filed)

    workflow.run("Adding the take", work, show)


def rename_take(workflow: Workflow, review: Review, name: str) -> None:
    workflow.state.end()
    workflow.show(replace(review, path=takes.rename_take(review.path, name)))


def delete_take(workflow: Workflow, review: Review) -> None:
    workflow.state.end()
    takes.delete_take(review.path)
    workflow.takes = [(path, record) for path, record in workflow.takes if path != review.path]
    workflow.rest()
    workflow.list_takes()


def save_results(workflow: Workflow, path: Path) -> None:
    """The figures of speech as CSV, or the page of a sung take."""
    host, state = workflow.host, workflow.state
    if isinstance(state, Speaking | ReviewingSpeech):
        write_atomically(path, state.speech.as_csv(host.config.practice.speaking_band_hz))
        host.notify(f"Saved {path}")
    elif isinstance(state, Reviewing):
        review, scale = replace(state.review, takes=workflow.takes), host.scale

        def work(_: object) -> None:
            from realtime_masp.practice.page import save_page  # Matplotlib takes half a second to load

            save_page(path, review, scale)

        workflow.run("Writing the page", work, lambda _: host.notify(f"Saved {path}"))


def _given_to(singer: str, review: Review) -> Review:
    record = review.record and review.record.model_copy(update={"singer": singer})
    return replace(review, singer=singer, record=record, takes=[])
