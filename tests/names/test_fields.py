from namespaces.models import Name
from namespaces.models.name_fields import BY_KEY


def test_every_column_of_a_name_is_a_field_or_the_registrys_own():
    own = {
        "id",
        "namespace",
        "key",
        "key_checked",
        "lookup_key",
        "sort_key",
        "urn",
        "updated",
        "assigned_in",
    }
    own |= {"depositor", "deposits"}
    assert {column.name for column in Name._meta.concrete_fields} == own | set(BY_KEY)
