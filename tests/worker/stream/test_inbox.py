from math import inf

from worker.stream.inbox import CAPACITY, Inbox
from worker.stream.state.inputs import Input


def fetched(inbox, *offsets, size=1):
    messages = [Input(offset, 0, b"north", bytes(size)) for offset in offsets]
    inbox.expect(messages)
    return messages


def test_nothing_arrives_behind_a_fetch_that_was_dropped():
    inbox = Inbox(0, wake=lambda: None)
    first, _dropped, third = fetched(inbox, 0, 1), fetched(inbox, 2), fetched(inbox, 3)
    inbox.put(first)
    inbox.put(third)
    assert [message.offset for message in inbox.messages] == [0, 1]
    assert inbox.is_stuck(inf)


def test_a_backlog_stays_in_kafka():
    inbox = Inbox(7, wake=lambda: None)
    messages = fetched(inbox, 7, 9, size=CAPACITY // 2)
    assert (inbox.has_room, inbox.position) == (False, 10)
    inbox.put(messages)
    assert not (inbox.has_room or inbox.is_stuck(inf))
    inbox.pop()
    assert inbox.has_room
