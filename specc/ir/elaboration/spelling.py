"""What an unknown name may stand for.

The nearest spelling is often another class: PSet is one letter from Set. So the words
that books and other tools use are looked up first.
"""

import re
from collections.abc import Collection
from unicodedata import normalize

from specc.errors import plain, suggestion

SYNONYMS = {
    "PowerSet": "pset pwset powset power subset subsets distinct distinctset uniqueset",
    "Set": "multiset mulset bag e",
    "Seq": "list star kleene many repeat array l",
    "Cycle": "necklace cyclic c",
    "Union": "sum or alt choice either disjointunion",
    "Prod": "product pair tuple times concat cartesian",
    "Point": "theta θ pointing pointed",
    "Subst": "substitute substitution compose composition",
}
CONSTRUCTORS = {word: name for name, line in SYNONYMS.items() for word in line.split()}
OPTIONAL = ("opt", "option", "optional", "maybe")
REFLECTED = ("ucycle", "ucyc", "useq", "usequence", "bracelet", "dihedral")
COLLECTIONS = ("Seq", "Sequence", "Set", "MSet", "Cycle", "Cyc", "PowerSet")
NEUTRAL = ("e", "eps", "empty", "nil", "null", "unit", "one", "neutral", "λ", "lambda")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LONGEST_PRODUCT = 30  # characters in a name that is tried as several names together

# A collection's name with its bound worked in, as in Set2, Seq_ge1 or NonEmptySeq.
BOUNDED = re.compile(
    r"(?P<some>nonempty_?|ne)?(?P<kind>[a-z]+?)"
    r"(?:_?(?P<plus>plus|nonempty)|[_\[]?(?P<order>geq?|leq?|gt|lt)?_?(?P<k>\d+|k)\]?)?"
)
ORDERS = {"ge": ">=", "le": "<=", "gt": ">", "lt": "<"}


def constructor_for(name: str, known: Collection[str]) -> str:
    word = plain(name)
    kinds = {**CONSTRUCTORS, **{plain(other): other for other in known}}
    if word in kinds:
        return f"did you mean {kinds[word]}?"
    if word in OPTIONAL:
        return "write 1 + A, or Seq(A, card <= 1)"
    if word in REFLECTED:
        return (
            "no constructor counts up to reflection; Cycle counts up to rotation only"
        )
    found = BOUNDED.fullmatch(word)
    if found and (kind := kinds.get(found["kind"])) in COLLECTIONS:
        if not found["k"]:
            return f"write {kind}(A, card >= 1)"
        if found["order"]:
            return f"write {kind}(A, card {ORDERS[found['order'][:2]]} {found['k']})"
        return f"write {kind}(A, card = {found['k']}), or card >= {found['k']}"
    return suggestion(name, known) or f"there are {', '.join(known)}"


def class_for(name: str, rules: Collection[str], built_in: Collection[str]) -> str:
    word, known = plain(name), [*built_in, *rules]
    define = f'add a rule `{name} = ...`, or write "{name}" for an atom'
    product = as_product(name, {"Z", *rules})
    if product and "^" in product:
        return f"write {product}"
    if same := [other for other in known if plain(other) == word]:
        return f"did you mean {same[-1]}?"
    if word in NEUTRAL:
        return f"did you mean Epsilon, which has size 0? If not, {define}"
    if word == "x":
        return f"did you mean Z, the atom? If not, {define}"
    if product:
        return f"for a product, write {product}; or else {define}"
    near = suggestion(name, [other for other in known if other != "Z"])
    power = re.fullmatch("(.+?)([2-9])", name)
    if power and power[1] in known:
        return f"for a power, write {power[1]}^{power[2]}; or else {near or define}"
    return near or define


def as_product(name: str, factors: Collection[str]) -> str | None:
    """`Z²T` as `Z^2 * T`, if the name is made of these names and of superscripts."""
    if len(name) > LONGEST_PRODUCT:
        return None
    written, rest = [], name
    while rest:
        heads = [rest[:stop] for stop in range(len(rest), 0, -1)]
        head = next((h for h in heads if h in factors or h == "z"), None)
        if head is None:
            return None
        after = rest[len(head) :].lstrip(SUPERSCRIPTS)
        power = normalize("NFKC", rest[len(head) : len(rest) - len(after)])
        factor = head if head in factors else "Z"
        written.append(f"{factor}^{power}" if power else factor)
        rest = after
    return " * ".join(written)
