"""The bytes that are hashed, and their hashes."""

import hashlib
from enum import StrEnum

import rfc8785
from pydantic import BaseModel

from sstlims.errors import InputError

FORMAT = 1


class Domain(StrEnum):
    """A label under each hash and signature, so that one kind of document cannot pass for another."""

    ENTRY = "sstlims-entry-1"
    RECORD = "sstlims-record-1"
    SIGNATURE = "sstlims-signature-1"
    CHECKPOINT = "sstlims-checkpoint-1"
    CREDENTIAL = "sstlims-credential-1"
    LOGIN = "sstlims-login-1"
    MANIFEST = "sstlims-manifest-1"
    SEAL_KEY = "sstlims-seal-key-1"


def canonical(document: BaseModel) -> bytes:
    """The document as RFC 8785 JSON."""
    try:
        return rfc8785.dumps(document.model_dump(mode="json"))
    except ValueError as error:
        raise InputError(f"a value cannot be stored: {error}") from error


def digest(domain: Domain, body: bytes) -> str:
    """SHA-256 of the domain label, a line feed and the body."""
    return hashlib.sha256(f"{domain}\n".encode() + body).hexdigest()


def file_digest(data: bytes) -> str:
    """Plain SHA-256, so that a file can be compared with the instrument's copy by any tool."""
    return hashlib.sha256(data).hexdigest()
