"""Certificates for a test's own servers: a root, an intermediate, and one for localhost."""

import datetime
import ssl

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM


class Authority:
    def __init__(self, folder):
        self.folder = folder
        self.root = _issue("Example Root", None, is_authority=True)
        self.intermediate = _issue("Example Intermediate", self.root, is_authority=True)

    def trust(self):
        """Return the context of a client that trusts the root alone."""
        return ssl.create_default_context(cadata=self.root[0].public_bytes(PEM).decode())

    def server(self, host="localhost", days_left=1, sends_chain=True, is_self_signed=False):
        """Return the context of a server."""
        issuer = None if is_self_signed else self.intermediate
        certificate, key = _issue(host, issuer, days_left=days_left)
        plain = serialization.NoEncryption()
        text = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, plain)
        text += certificate.public_bytes(PEM)
        if issuer and sends_chain:
            text += issuer[0].public_bytes(PEM)
        file = self.folder / "server.pem"
        file.write_bytes(text)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(file)
        return context


def _issue(title, issuer, is_authority=False, days_left=1):
    """Return a certificate and its key. From Python 3.13, a client demands all these extensions."""
    key, name = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string(f"CN={title}"),
    )
    signer, signing_key = (issuer[0].subject, issuer[1]) if issuer else (name, key)
    end = datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=days_left)
    start = end - datetime.timedelta(days=30)
    builder = (
        x509.CertificateBuilder(
            signer, name, key.public_key(), x509.random_serial_number(), start, end
        )
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signing_key.public_key()),
            critical=False,
        )
    )
    if is_authority:
        signs_certificates = x509.KeyUsage(*[False] * 5, True, *[False] * 3)
        builder = builder.add_extension(signs_certificates, critical=True)
    else:
        names = x509.SubjectAlternativeName([x509.DNSName(title)])
        builder = builder.add_extension(names, critical=False)
    return builder.sign(signing_key, hashes.SHA256()), key
