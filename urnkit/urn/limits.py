"""Every size limit of the product. Each is listed in docs/api.md."""

URN_LENGTH = 4_096
BATCH_SIZE = 10_000
BATCH_SECONDS = 3.0
FIELD_LENGTH = 100_000
TITLE_LENGTH = 200
COMMENT_LENGTH = 20_000
UPLOAD_BYTES = 2 * 1024 * 1024
UNPACKED_BYTES = 20 * 1024 * 1024
INDEX_BYTES = 20 * 1024 * 1024
GRAMMAR_LENGTH = 20_000
GRAMMAR_SECONDS = 2.0
NAME_LENGTH = 1_000  # a recorded name or a prefix
NAME_TEXT_LENGTH = 1_000  # a name's title or reason
NAME_URLS = 20
BRANCH_COLUMNS = 50  # of its own, with those that it inherits
OWN_VALUE_LENGTH = 2_000
OWN_VALUES_LENGTH = 10_000  # all those of one name
NAME_FILE_BYTES = 50 * 1024 * 1024
URL_LENGTH = 2_000
BRANCH_DEPTH = 16
