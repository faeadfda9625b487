def test_a_connection_is_closed_once_its_thread_has_ended(instance):
    # More threads come and go than PostgreSQL's pool has connections.
    instance.script("""
        import threading
        from django.db import connections
        from django.db.backends.signals import connection_created
        from registry.serving.thread_connections import close_abandoned, note_thread

        def read_and_wait():
            assert Namespace.objects.count() == 106
            used.append(connections["default"])
            has_read.set()
            may_end.wait()

        connection_created.connect(note_thread)
        for _ in range(12):
            used, has_read, may_end = [], threading.Event(), threading.Event()
            thread = threading.Thread(target=read_and_wait, daemon=True)
            thread.start()
            assert has_read.wait(30)
            assert close_abandoned() == 0 and used[0].connection is not None
            may_end.set()
            thread.join()
            assert close_abandoned() == 1 and used[0].connection is None
    """)
