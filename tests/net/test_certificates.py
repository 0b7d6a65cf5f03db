import ssl
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import trustme
import truststore
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.web_server import Reply, WebServer
from tracker import TrackerError
from tracker.net import certificates
from tracker.net.http import Client

OWN = Path("ca.pem")


def home_made_authority():
    """As `openssl req -x509` makes one: it does not say what its key is for."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Back office")
    valid = now - timedelta(1), now + timedelta(1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
        .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return trustme.CA.from_pem(certificate.public_bytes(pem), private)


@pytest.fixture
def authority():
    made = home_made_authority()
    made.cert_pem.write_to_path(OWN)
    return made


def fetch(certificate, ca_file=OWN):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    certificate.configure_cert(context)
    with WebServer(lambda _: Reply(b"ok"), context) as web, Client(20, ca_file=ca_file) as client:
        return client.ask("GET", web.url).body


def test_the_operating_system_is_asked_whom_to_trust():
    context = certificates.trust(None)
    assert type(context) is truststore.SSLContext
    assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)


def test_an_authority_that_the_system_trusts_needs_no_setting(authority, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(OWN.absolute()))
    assert fetch(authority.issue_cert("127.0.0.1"), None) == b"ok"


def strictly(make_context):
    def make(*arguments):
        context = make_context(*arguments)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    return make


def test_a_home_made_authority_works_where_pythons_default_is_strict(authority, monkeypatch):
    monkeypatch.setattr(ssl, "create_default_context", strictly(ssl.create_default_context))
    assert fetch(authority.issue_cert("127.0.0.1")) == b"ok"


def test_a_strict_check_that_fails_is_not_blamed_on_the_setting(authority, monkeypatch):
    monkeypatch.setattr(certificates, "trust", strictly(certificates.trust))
    with pytest.raises(TrackerError, match=r"key usage.*issued anew.*keyCertSign") as refusal:
        fetch(authority.issue_cert("127.0.0.1"))
    assert "ca_file" not in str(refusal.value)


def test_the_advice_names_the_cause(authority):
    past = {"not_after": datetime(2020, 1, 1, tzinfo=UTC)}
    for certificate, ca_file, advice in [
        (authority.issue_cert("127.0.0.1", **past), OWN, "expired.*clock.*renewed"),
        (authority.issue_cert("other.example"), OWN, "mismatch.*name that its certificate"),
        (trustme.CA().issue_cert("127.0.0.1"), OWN, "ca_file is set, but does not vouch"),
        (authority.issue_cert("127.0.0.1"), None, "name the authority that signed it in ca_file"),
    ]:
        with pytest.raises(TrackerError, match=advice):
            fetch(certificate, ca_file)
