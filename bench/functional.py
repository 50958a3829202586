"""Write terms as OWL functional syntax, the input of the other reasoners."""

from collections.abc import Iterable
from functools import cache
from urllib.parse import quote, unquote

from digserver.terms.statements import Term, Value

BASE = "http://example.org/kb#"
XSD = "http://www.w3.org/2001/XMLSchema#"
OWL = "http://www.w3.org/2002/07/owl#"
SWRLB = "http://www.w3.org/2003/11/swrlb#"
THING, NOTHING = f"<{OWL}Thing>", f"<{OWL}Nothing>"
TRAITS = ("transitive", "functional", "reflexive", "irreflexive", "asymmetric")
DECLARATIONS = {
    "concept": "Class",
    "role": "ObjectProperty",
    "attribute": "DataProperty",
    "individual": "NamedIndividual",
}


@cache
def iri(name: str) -> str:
    return f"<{name}>" if "://" in name else f"<{BASE}{quote(name, safe='')}>"


def name_of(text: str) -> str:
    """The name that an IRI, given without its angle brackets, stands for."""
    return unquote(text.removeprefix(BASE)) if text.startswith(BASE) else text


def document(statements: Iterable[Term]) -> str:
    return "\n".join(["Ontology(<http://example.org/kb>", *map(axiom, statements), ")\n"])


def axiom(statement: Term) -> str:
    match statement:
        case ("related", subject, link, filler):
            return f"ObjectPropertyAssertion({role(link)} {iri(subject)} {iri(filler)})"
        case ("instance", individual, member_of):
            return f"ClassAssertion({concept(member_of)} {iri(individual)})"
        case ("value", individual, attribute, value):
            return f"DataPropertyAssertion({iri(attribute)} {iri(individual)} {literal(value)})"
        case ("declare", kind, name):
            return f"Declaration({DECLARATIONS[kind]}({iri(name)}))"
        case ("implies", sub, sup):
            return f"SubClassOf({concept(sub)} {concept(sup)})"
        case ("equivalent", left, right) if left != right:
            return f"EquivalentClasses({concept(left)} {concept(right)})"
        case ("disjoint", *members):
            # OWL reads DisjointClasses as a set, which would lose a repeated member.
            pairs = ((a, b) for n, a in enumerate(members) for b in members[:n])
            return " ".join(axiom(("implies", a, ("not", b))) for a, b in pairs)
        case ("subrole", sub, sup):
            return f"SubObjectPropertyOf({role(sub)} {role(sup)})"
        case ("equivalent_roles", ("r", _) as left, ("inv", name)):
            return f"InverseObjectProperties({role(left)} {iri(name)})"
        case ("equivalent_roles", left, right):
            return f"{axiom(('subrole', left, right))} {axiom(('subrole', right, left))}"
        case ("domain" | "range" as end, link, within):
            return f"ObjectProperty{end.title()}({role(link)} {concept(within)})"
        case (trait, link) if trait in TRAITS:
            return f"{trait.title()}ObjectProperty({role(link)})"
        case ("subchain", (_, *links), sup):
            chain = " ".join(map(role, links))
            return f"SubObjectPropertyOf(ObjectPropertyChain({chain}) {role(sup)})"
        case ("disjoint_roles", *links):
            return _disjoint_properties("Object", list(map(role, links)))
        case ("disjoint_attributes", *attributes):
            return _disjoint_properties("Data", list(map(iri, attributes)))
        case ("defined_datatype", name, within):
            return f"DatatypeDefinition({iri(name)} {data_range(within)})"
        case ("key", member_of, (_, *links), (_, *attributes)):
            links, attributes = " ".join(map(role, links)), " ".join(map(iri, attributes))
            return f"HasKey({concept(member_of)} ({links}) ({attributes}))"
        case ("rule", (_, *body), (_, *head)):
            body, head = (" ".join(map(atom, atoms)) for atoms in (body, head))
            return f"DLSafeRule(Body({body}) Head({head}))"
        case ("subattribute", sub, sup):
            return f"SubDataPropertyOf({iri(sub)} {iri(sup)})"
        case ("attribute_domain", attribute, within):
            return f"DataPropertyDomain({iri(attribute)} {concept(within)})"
        case ("attribute_range", attribute, within):
            return f"DataPropertyRange({iri(attribute)} {data_range(within)})"
        case ("functional_attribute", attribute):
            return f"FunctionalDataProperty({iri(attribute)})"
        case ("different", *individuals) if len(set(individuals)) < len(individuals):
            return f"SubClassOf({THING} {NOTHING})"
        case ("same" | "different" as tag, *individuals) if len(set(individuals)) > 1:
            keyword = "SameIndividual" if tag == "same" else "DifferentIndividuals"
            return f"{keyword}({' '.join(map(iri, individuals))})"
        case ("same" | "different" | "equivalent", *_):
            return ""
    raise ValueError(f"not a statement: {statement}")


def _disjoint_properties(kind: str, members: list[str]) -> str:
    """OWL reads the members as a set, so a repeated one is said to be empty."""
    distinct = list(dict.fromkeys(members))
    empty = f"<{OWL}bottom{kind}Property>"
    axioms = [f"Sub{kind}PropertyOf({m} {empty})" for m in distinct if members.count(m) > 1]
    if len(distinct) > 1:
        axioms.append(f"Disjoint{kind}Properties({' '.join(distinct)})")
    return " ".join(axioms)


def atom(term: Term) -> str:
    match term:
        case ("instance", member, member_of):
            return f"ClassAtom({concept(member_of)} {_argument(member)})"
        case ("related", subject, link, filler):
            return f"ObjectPropertyAtom({role(link)} {_argument(subject)} {_argument(filler)})"
        case ("value", subject, attribute, value):
            return f"DataPropertyAtom({iri(attribute)} {_argument(subject)} {_argument(value)})"
        case ("same_as", left, right):
            return f"SameIndividualAtom({_argument(left)} {_argument(right)})"
        case ("different_from", left, right):
            return f"DifferentIndividualsAtom({_argument(left)} {_argument(right)})"
        case ("within", value, within):
            return f"DataRangeAtom({data_range(within)} {_argument(value)})"
        case ("compares", comparison, left, right):
            return f"BuiltInAtom(<{SWRLB}{comparison}> {_argument(left)} {_argument(right)})"
    raise ValueError(f"not an atom: {term}")


def _argument(term: Term) -> str:
    if term[0] == "var":
        return f"Variable({iri(term[1])})"
    return iri(term[1]) if term[0] == "ind" else literal(term[1])


def concept(term: Term) -> str:
    match term:
        case ("c", name):
            return iri(name)
        case ("top",) | ("and",) | ("atleast" | "values", 0, _, _):
            return THING
        case ("bottom",) | ("or",) | ("one_of",):
            return NOTHING
        case ("not", inner):
            return f"ObjectComplementOf({concept(inner)})"
        case ("and" | "or" as tag, *members):
            return _connective("Object", tag, map(concept, members))
        case ("some" | "all" as tag, link, filler):
            return f"Object{tag.title()}ValuesFrom({role(link)} {concept(filler)})"
        case ("atleast", count, link, filler):
            return f"ObjectMinCardinality({count} {role(link)} {concept(filler)})"
        case ("atmost", count, link, filler):
            return f"ObjectMaxCardinality({count} {role(link)} {concept(filler)})"
        case ("self", link):
            return f"ObjectHasSelf({role(link)})"
        case ("one_of", *individuals):
            return f"ObjectOneOf({' '.join(map(iri, individuals))})"
        case ("values", 1, attribute, within):
            return f"DataSomeValuesFrom({iri(attribute)} {data_range(within)})"
        case ("values", count, attribute, within):
            return f"DataMinCardinality({count} {iri(attribute)} {data_range(within)})"
    raise ValueError(f"not a concept: {term}")


def role(term: Term) -> str:
    return iri(term[1]) if term[0] == "r" else f"ObjectInverseOf({iri(term[1])})"


def data_range(term: Term) -> str:
    match term:
        case ("any",):
            return "<http://www.w3.org/2000/01/rdf-schema#Literal>"
        case ("integer" | "string" as datatype,):
            return f"<{XSD}{datatype}>"
        case ("eq", value):
            return f"DataOneOf({literal(value)})"
        case ("min" | "max" as side, int() as bound):
            return f"DatatypeRestriction(<{XSD}integer> <{XSD}{side}Inclusive> {literal(bound)})"
        case ("datatype", name):
            return iri(name)
        case ("facet", name, facet, bound):
            return f"DatatypeRestriction({iri(name)} {iri(facet)} {literal(bound)})"
        case ("not", inner):
            return f"DataComplementOf({data_range(inner)})"
        case ("and" | "or" as tag, *members) if members:
            return _connective("Data", tag, map(data_range, members))
    raise ValueError(f"OWL cannot say the range {term}")


def literal(value: Value) -> str:
    if isinstance(value, int):
        return f'"{value}"^^<{XSD}integer>'
    text, datatype = (value, XSD + "string") if isinstance(value, str) else value[1:]
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"^^<{datatype}>'


def _connective(kind: str, tag: str, members: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(members))
    if len(distinct) == 1:
        return distinct[0]
    return f"{kind}{'IntersectionOf' if tag == 'and' else 'UnionOf'}({' '.join(distinct)})"
