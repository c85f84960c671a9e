"""The LMSs that `lti.toml` names, and signed messages to and from them."""

import secrets
import time
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import jwt
import requests
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from grader.errors import InputError
from grader.portable.loader.decoding import decode
from grader.site.database import Database

FILE, FORMAT, SECONDS = "lti.toml", 1, 15
CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
_KEY_ID = "mcgrade-1"


@dataclass(frozen=True)
class Platform:
    issuer: str
    client_id: str
    deployment_id: str
    auth_url: str
    token_url: str
    keys_url: str
    context_id: str = ""  # of the one course there whose members may come in

    def verified(self, token: str) -> dict[str, Any]:
        """Raises `jwt.PyJWTError`."""
        claims: dict[str, Any] = jwt.decode(
            token, _keys(self.keys_url).get_signing_key_from_jwt(token), ["RS256"], audience=self.client_id,
            issuer=self.issuer, leeway=60, options={"require": ["exp", "iat", "sub", "nonce"]},
        )  # fmt: skip
        if claims.get("azp", self.client_id) != self.client_id:
            raise jwt.InvalidAudienceError("It is for another tool")
        return claims

    def session(self, database: Database, scope: str) -> requests.Session:
        """For one of its services. Raises `requests.RequestException`."""
        assertion = {"iss": self.client_id, "sub": self.client_id, "aud": self.token_url, "jti": secrets.token_hex(16)}
        asked = {
            "grant_type": "client_credentials", "scope": scope, "client_assertion": signed(database, assertion),
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        }  # fmt: skip
        session = requests.Session()
        (answer := session.post(self.token_url, asked, timeout=SECONDS)).raise_for_status()
        session.headers["Authorization"] = f"Bearer {answer.json().get('access_token')}"
        return session


def read_platforms(course: Path) -> Sequence[Platform]:
    if not (path := course / FILE).exists():
        return []
    names = [field.name for field in fields(Platform)]
    remedy = f"Give each [[platform]] its {', '.join(names)}, as text in quotes."
    try:
        document = tomllib.loads(decode(path.read_bytes()))
        found = [Platform(**{k: str(v).strip() for k, v in table.items()}) for table in document["platform"]]
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not TOML: {error}.", file=path, remedy=remedy) from error
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError("has a setting that is missing or unknown.", file=path, remedy=remedy) from error
    if str(document.get("format", FORMAT)) != str(FORMAT):
        raise InputError(f"is not of format {FORMAT}.", file=path, remedy="Upgrade mcgrade.")
    for url in (url for platform in found for url in (platform.auth_url, platform.token_url, platform.keys_url)):
        if not is_safe(url):
            raise InputError(f"{url!r} is not an https address.", file=path, remedy="Copy it from the LMS again.")
    return found


def is_safe(url: object) -> bool:
    try:
        parts = urlsplit(str(url))
    except ValueError:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1"))


def signed(database: Database, claims: Mapping[str, Any]) -> str:
    now = int(time.time())
    return jwt.encode({**claims, "iat": now - 5, "exp": now + 600}, _own_key(database), "RS256", {"kid": _KEY_ID})


def public_keys(database: Database) -> dict[str, Any]:
    key = jwt.algorithms.RSAAlgorithm.to_jwk(_own_key(database).public_key(), as_dict=True)
    return {"keys": [{"kty": "RSA", "n": key["n"], "e": key["e"], "kid": _KEY_ID, "alg": "RS256", "use": "sig"}]}


@cache
def _own_key(database: Database) -> Any:
    def make() -> str:
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        return rsa.generate_private_key(65537, 2048).private_bytes(*form).decode()

    return serialization.load_pem_private_key(database.once("key", "lti", make=make).encode(), None)


@cache
def _keys(url: str) -> jwt.PyJWKClient:
    return jwt.PyJWKClient(url, timeout=SECONDS, headers={"User-Agent": "mcgrade"})
