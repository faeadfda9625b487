"""Harvest a repository: read its list of records, and record the URNs and addresses in them.

A repository or an archive that supplies a branch with names is a "depositor". Its list of records
is its "source", which is served either over the protocol OAI-PMH or as one XML file. `queueing`
queues a harvest, `runs` begins and ends it, and `harvesting` is its main loop. A record passes
through these modules:

1. `source`, `retrying` and `pages`, which fetch the list page by page, and raise `faults`.
2. `decoding`, `cutting` and `documents`, which turn a reply into one XML element for each record.
3. `formats`, which reads the URNs, addresses and titles in that element.
4. `choosing` and `locations`, which pick the branch's own URN and its usable addresses. The result
   is a HarvestItem. `screening` leaves out repeated ones, and the rest wait in `pending`.
5. `planning`, which works out what to write. It asks `remembering` whether the source gave the same
   last time. `local_edits` and `redacted` keep it from undoing a correction or a takedown.

`sudden_changes` holds back a run that would change most names, and `report` counts what a run did.
`gone` lists the names whose records have vanished. `handing_over` and `changing_owners` give a
repository the names that were recorded before it was harvested. `spool` keeps records on disk.
"""
