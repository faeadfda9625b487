"""The product's limits on input, which docs/api.md also lists. Lengths count characters."""

URN_LENGTH = 4_096  # any string that is checked as a URN
BATCH_SIZE = 10_000  # URNs or names in one call
BATCH_SECONDS = 3.0  # processor time to lint the templates of one call
FIELD_LENGTH = 100_000  # one field of a registration template
TITLE_LENGTH = 200  # a namespace's title
COMMENT_LENGTH = 20_000
UPLOAD_BYTES = 2 * 1024 * 1024  # an uploaded template
UNPACKED_BYTES = 20 * 1024 * 1024  # the XML inside a .docx or .odt
INDEX_BYTES = 20 * 1024 * 1024  # IANA's list of namespaces
GRAMMAR_LENGTH = 20_000  # a namespace's ABNF
GRAMMAR_SECONDS = 2.0  # processor time to analyse a grammar
NAME_LENGTH = 1_000  # a recorded name or a prefix
NAME_TEXT_LENGTH = 1_000  # a name's title, or the reason for a change
NAME_URLS = 20  # the URLs of one name
NAME_FILE_BYTES = 50 * 1024 * 1024  # an uploaded list of names
URL_LENGTH = 2_000

# A branch is the part of a namespace under one prefix. It can define extra columns for its names.
BRANCH_DEPTH = 16  # levels of branches inside one another
BRANCH_COLUMNS = 50  # a branch's extra columns, including those that it inherits
OWN_VALUE_LENGTH = 2_000  # a name's value in one extra column
OWN_VALUES_LENGTH = 10_000  # a name's values in all the extra columns together
