"""The hierarchies of classes and of properties, whole, so that the page can search them.

A *group* of synonyms is shown as its first entity, with any ``synonyms`` beside it. Its
``children`` are places in the list of groups, and ``inferred`` are those that no axiom puts there.
"""

from collections.abc import Iterable

from digserver.server.console.subject import Json, Subject, by_label
from digserver.server.console.told import Told
from digserver.service.overview import concept_named, taxonomy
from digserver.terms.names import Sort
from digserver.terms.vocabulary import BUILT_IN_PROPERTIES, THING


def tree(subject: Subject, _: str) -> Json:
    classes = taxonomy(subject.kb)
    members = {
        first: [subject.about(concept_named(name)) for name in names]
        for first, names in classes.synonyms.items()
    }
    edges = ((parent, child) for parent in members for child in classes.children[parent])
    groups = _groups(subject, members, edges)
    return {
        "groups": groups,
        "root": next(place for place, group in enumerate(groups) if group["name"] == THING),
        "unsatisfiable": by_label(subject.about(("c", name)) for name in classes.unsatisfiable),
    }


def properties(subject: Subject, _: str) -> Json:
    entries, attributes = subject.kb.ask(("role_taxonomy",)).value, subject.kb.attributes()
    named = [sorted(set(group) - set(BUILT_IN_PROPERTIES)) for group, _ in entries]

    def sort(name: str) -> Sort:
        return "attribute" if name in attributes else "role"

    members = {
        names[0]: [subject.entity(name, sort(name)) for name in names] for names in named if names
    }
    edges = [
        (named[parent][0], names[0])
        for names, (_, parents) in zip(named, entries, strict=True)
        for parent in parents
        if names and named[parent]
    ]
    groups, below = _groups(subject, members, edges), {child for _, child in edges}
    roots: dict[Sort, list[int]] = {"role": [], "attribute": []}
    for place, group in enumerate(groups):
        if group["name"] not in below:
            roots[sort(group["name"])].append(place)
    return {"groups": groups, "roles": roots["role"], "attributes": roots["attribute"]}


def _groups(
    subject: Subject, members: dict[str, list[Json]], edges: Iterable[tuple[str, str]]
) -> list[Json]:
    """Each group is known by its first name, and an edge leads from a parent to a child."""
    told = Told.of(subject.kb)
    groups = by_label(
        first | {"children": []} | ({"synonyms": rest} if rest else {})
        for first, *rest in members.values()
    )
    places = {group["name"]: place for place, group in enumerate(groups)}
    for parent, child in sorted(edges, key=lambda edge: places[edge[1]]):
        group = groups[places[parent]]
        group["children"].append(places[child])
        stated = {name for one in members[child] for name in told.parents(one["kind"], one["name"])}
        if stated.isdisjoint(one["name"] for one in members[parent]):
            group.setdefault("inferred", []).append(places[child])
    return groups
