import hashlib
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from sstlims.errors import IntegrityError
from sstlims.ledger import credentials, totp
from sstlims.ledger.canonical import Domain
from sstlims.ledger.entries import Checkpoint
from sstlims.ledger.keys import PrivateKey

# RFC 8032, section 7.1, test 1.
SECRET = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"
PUBLIC = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"
KEY = PrivateKey(Ed25519PrivateKey.from_private_bytes(bytes.fromhex(SECRET)))
DOCUMENT = Checkpoint(format=1, lab="Łódź", size=2, head="ab", time=datetime(2026, 1, 2, tzinfo=UTC))


def test_a_sealed_document_has_the_documented_bytes_hash_and_message():
    sealed = KEY.seal(Domain.CHECKPOINT, DOCUMENT)
    body = '{"format":1,"head":"ab","lab":"Łódź","size":2,"time":"2026-01-02T00:00:00.000000Z"}'.encode()
    assert sealed.body == body
    assert sealed.hash == hashlib.sha256(b"sstlims-checkpoint-1\n" + body).hexdigest()
    assert sealed.key_id == hashlib.sha256(bytes.fromhex(PUBLIC)).hexdigest()
    message = f"sstlims-checkpoint-1\n{sealed.key_id}\n{sealed.hash}".encode()
    assert sealed.signature == KEY.ed25519.sign(message).hex()


def test_a_seal_holds_for_one_domain_one_key_and_one_spelling():
    sealed = KEY.seal(Domain.CHECKPOINT, DOCUMENT)
    KEY.public.check(Domain.CHECKPOINT, sealed)
    for key, domain, changed in [
        (KEY, Domain.ENTRY, sealed),
        (PrivateKey.generate(), Domain.CHECKPOINT, sealed),
        (KEY, Domain.CHECKPOINT, replace(sealed, body=sealed.body + b" ")),
        (KEY, Domain.CHECKPOINT, replace(sealed, signature=sealed.signature.upper())),
        (KEY, Domain.CHECKPOINT, replace(sealed, signature=None)),
    ]:
        with pytest.raises(IntegrityError):
            key.public.check(domain, changed)


def test_a_credential_opens_only_for_its_owner_and_password_however_an_accent_is_typed():
    locked = credentials.lock("ana", "caf\u00e9", credentials.Secrets(KEY, b"seed"))
    opened = credentials.unlock("ana", "cafe\u0301", locked)
    assert (opened.key.public.hex, opened.totp) == (PUBLIC, b"seed")
    assert credentials.unlock("ana", "cafe", locked) is None
    assert credentials.unlock("rex", "caf\u00e9", locked) is None


def test_one_time_codes_match_rfc_6238():
    seed, moment = b"12345678901234567890", datetime.fromtimestamp(1111111109, UTC)
    assert totp.matching_step(seed, "081 804", moment) == 0x23523EC
    assert totp.matching_step(seed, "081804", moment, after=0x23523EC) is None
    assert totp.matching_step(seed, "081805", moment) is None
