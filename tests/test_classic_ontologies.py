"""The DL'98 terminologies, against the hierarchies that peers computed."""

from bench.workloads import UNSATISFIABLE, public


def test_hierarchies(service, shared):
    folders = sorted((shared / "ontologies/dl98").iterdir())
    assert folders
    for folder in folders:
        expected = public.classification(folder.name, folder).expected
        with service.temporary(True) as kb:
            kb.tell(public.statements(folder))

            def related(relation, name, kb=kb):
                groups = kb.ask((relation, ("c", name))).value
                return {term[1] for group in groups for term in group if term[0] == "c"}

            found = {
                name: (related("ancestors", name) | related("equivalents", name)) - {name}
                if kb.ask(("satisfiable", ("c", name))).value
                else UNSATISFIABLE
                for name in expected
            }
        assert found == expected, folder.name
