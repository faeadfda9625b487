def test_a_connection_is_closed_once_its_thread_has_ended(instance):
    # More threads come and go than PostgreSQL's pool has connections.
    instance.script("""
        import threading
        from django.db import connections
        from django.test import RequestFactory
        from registry.wsgi import application

        make_branch("urn:example:"), record("urn:example:a")
        request = RequestFactory(HTTP_HOST="localhost").get("/uri-res/N2L?urn:example:a")
        statuses, kept = [], []

        def resolve():
            for _ in range(2):  # The first of all goes through Django.
                application(dict(request.environ), lambda status, _: statuses.append(status[:3]))
            kept.append(connections["default"])

        for _ in range(15):
            thread = threading.Thread(target=resolve)
            thread.start(), thread.join()
        assert statuses == ["303"] * 30
        assert [each.connection is None for each in kept] == [True] * 14 + [False]
        assert connections["default"].connection is not None  # Its thread lives.
    """)
