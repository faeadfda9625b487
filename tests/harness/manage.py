"""The product's command line, with passwords that take no time to hash.

At full strength, each account that a test creates or signs in to would cost a second or more.
"""

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from registry.cli import main

PBKDF2PasswordHasher.iterations = 1

if __name__ == "__main__":
    main()
