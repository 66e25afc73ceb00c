from worker.stream.audit import Account, Seen

WANTED = {b"a": b"new", b"b": b"new", b"c": b"new"}


def wrong(account):
    return sorted(key for key, right in account.check(WANTED.keys, WANTED.get) if not right)


def test_a_first_reading_shows_what_is_missing_stale_or_left_over():
    account = Account()
    account.seen = {b"a": Seen(0, hash(b"new")), b"b": Seen(1, hash(b"old"))}
    account.seen |= {b"ghost": Seen(2, hash(b"old")), b"gone": Seen(3, hash(b""))}
    account.complete = True
    assert wrong(account) == [b"b", b"c", b"ghost"]
    assert wrong(account) == []


def test_only_a_record_behind_the_owners_last_counts_against_it():
    account = Account()
    account.written = {b"a": 5, b"b": 6, b"c": 7}
    account.seen = {b"a": Seen(4, 0), b"b": Seen(6, hash(b"new")), b"c": Seen(8, hash(b"old"))}
    account.complete = True
    assert wrong(account) == [b"c"]
    assert account.written == {b"a": 5}
