import json


def test_no_mirror_and_no_harvester_misses_a_late_commit(instance):
    instance.env["URN_REGISTRY_FETCH_ALLOW"] = "127.0.0.0/8"
    output = instance.script(f"""
        from pathlib import Path
        from tests.api.late_commits import misses_by_writer
        print(json.dumps(misses_by_writer(Path("{instance.folder}"))))
    """)
    misses = json.loads(output)
    assert misses
    assert {writer: missed for writer, missed in misses.items() if missed} == {}
