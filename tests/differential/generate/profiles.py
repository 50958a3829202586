"""The kinds of random KB. Each has the features that these letters name, beyond those of ALC.

S transitivity    H role hierarchy    I inverses    Q counting    O nominals
D attributes, with integers and strings             T the datatypes of OWL 2    Y other datatypes
R chains          X self and reflexive roles        U the top and bottom properties
N irreflexive, asymmetric and disjoint properties   K keys        L rules
M many names that merge                             E nothing beyond EL, and more concept names
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    features: str
    weight: int
    horn: bool = False
    corner: bool = False
    """Whether a nominal or an attribute sits in one corner of an otherwise plain KB."""
    unique_names: float = 1.0
    """The share of KBs that assume unique names."""
    optional: str = ""
    """Features of which each KB has about half."""


PROFILES = {
    "alc": Profile("", 2),
    "shi": Profile("SHI", 3, unique_names=0.9),
    "alcq": Profile("Q", 2),
    "shiq": Profile("SHIQ", 4),
    "horn": Profile("SHIQ", 3, horn=True, unique_names=0.85),
    "corner": Profile("SHIQ", 2, corner=True, unique_names=0.85),
    "owl-names": Profile("SHIQ", 1, unique_names=0.0),
    "attributes": Profile("HIQD", 1, unique_names=0.8),
    "shoiq": Profile("SHOIQ", 2, unique_names=0.5),
    "shoiqd": Profile("SHOIQD", 1, unique_names=0.5),
    "has-value": Profile("SHOI", 2, horn=True, unique_names=0.5, optional="QM"),
    "merges": Profile("HIQM", 2, unique_names=0.1, optional="SOD"),
    "horn-merges": Profile("HIQM", 2, horn=True, unique_names=0.1, optional="SOD"),
    "elh": Profile("SHE", 1, horn=True, unique_names=0.5),
    "roles": Profile("SHIR", 4, unique_names=0.6, optional="QOXNU"),
    "horn-roles": Profile("SHIR", 3, horn=True, unique_names=0.6, optional="QOXNU"),
    "datatypes": Profile("DT", 3, unique_names=0.6, optional="HIQNU"),
    "horn-datatypes": Profile("DT", 2, horn=True, unique_names=0.6, optional="HIQN"),
    "more-datatypes": Profile("DTY", 1, unique_names=0.6, optional="QNKL"),
    "keys": Profile("DKM", 2, unique_names=0.25, optional="SHIQOT"),
    "horn-keys": Profile("DKM", 2, horn=True, unique_names=0.25, optional="SHIQOT"),
    "rules": Profile("L", 3, unique_names=0.5, optional="SHIQRDTM"),
    "horn-rules": Profile("L", 3, horn=True, unique_names=0.5, optional="SHIQRDTM"),
    "el": Profile("SHRXE", 3, horn=True, unique_names=0.5, optional="O"),
    "owl2": Profile("SHIQ", 4, unique_names=0.4, optional="ODTRXUNKLM"),
    "horn-owl2": Profile("SHIQ", 3, horn=True, unique_names=0.4, optional="ODTRXUNKLM"),
}
OWL2_PROFILES = [
    name for name, made in PROFILES.items() if set(made.features + made.optional) & set("TRXUNKL")
]
