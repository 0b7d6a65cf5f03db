"""Whose certificates are trusted, and what to do about one that is not."""

import os
import ssl
from pathlib import Path

import truststore

from tracker.errors import InputError

# OpenSSL's X509_V_ERR numbers. macOS and Windows have their own, which get the general advice.
_OUT_OF_DATE = {9, 10}
_OF_ANOTHER_HOST = {62, 64}
_TOO_WEAK = {66, 67, 68}
_BADLY_MADE = {24, 25, 26, 32, 34, 41, *range(78, 95)}


def trust(ca_file: Path | None, setting: str = "ca_file") -> ssl.SSLContext:
    """The authorities that the operating system trusts, and the user's own.

    Python's default would pass over the keychain of macOS, and from 3.13 on would refuse most
    home-made authorities for the extensions that they lack.
    """
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if "SSL_CERT_FILE" in os.environ:  # truststore heeds it on Linux only
        context.set_default_verify_paths()
    if ca_file:
        try:
            context.load_verify_locations(ca_file)
        except OSError:
            raise InputError(
                f"{ca_file} cannot be read as a certificate. Point {setting} at a PEM file."
            ) from None
    return context


def problem(error: ssl.SSLCertVerificationError) -> str:
    """Ends a sentence that starts with the server's name."""
    return f"has a certificate that is not trusted: {error.verify_message.rstrip('.')}"


def advice(
    error: ssl.SSLCertVerificationError, ca_file: Path | None, setting: str = "ca_file"
) -> str:
    code = error.verify_code
    if code in _OUT_OF_DATE:
        return "Check this machine's clock. If that is right, the certificate has to be renewed."
    if code in _OF_ANOTHER_HOST:
        return "Call the server by the name that its certificate is made out to."
    if code in _TOO_WEAK:
        return "Have it issued anew, with keys of at least 2,048 bits and SHA-256."
    if code in _BADLY_MADE:
        return (
            "It or its authority lacks an extension, or has a wrong one. Have them issued anew: "
            "an authority needs basicConstraints CA:TRUE and keyUsage keyCertSign."
        )
    if ca_file:
        return (
            f"{setting} is set, but does not vouch for it. That file has to hold the authority "
            "that signed it, and each one above that."
        )
    return f"Check the server's name, or name the authority that signed it in {setting}."
