"""Types and signatures from rustdoc's JSON, as text that changes only when a caller could notice."""

from collections.abc import Callable, Iterable
from typing import Any

Json = Any


def tagged(node: Json) -> tuple[str, Json]:
    """The name and the contents of an enum's variant."""
    return (node, None) if isinstance(node, str) else next(iter(node.items()))


def bracketed(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


class Signatures:
    """`name_of` gives the name to print for an item's id. Names of arguments are no part of a Rust signature."""

    def __init__(self, name_of: Callable[[int], str]) -> None:
        self.name_of = name_of

    def type(self, node: Json) -> str:
        kind, inner = tagged(node)
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic" | "primitive":
                return str(inner)
            case "tuple":
                return f"({', '.join(map(self.type, inner))})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{self.type(inner['type'])}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                return "dyn " + " + ".join(sorted(self.path(each["trait"]) for each in inner["traits"]))
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
            case "function_pointer":
                return f"fn{self.call(inner['sig'])}"
        raise NotImplementedError(f"rustdoc's type {kind!r} is new to this script")

    def path(self, node: Json) -> str:
        name = self.name_of(node["id"])
        if not node["args"]:
            return name
        kind, arguments = tagged(node["args"])
        if kind == "parenthesized":
            return name + self.call({**arguments, "inputs": [("", each) for each in arguments["inputs"]]})
        given = [self.type(inner) if sort == "type" else str(inner) for sort, inner in map(tagged, arguments["args"])]
        for constraint in arguments["constraints"]:
            sort, inner = tagged(constraint["binding"])
            rule = f" = {self.type(inner['type'])}" if sort == "equality" else f": {self.bounds(inner)}"
            given.append(constraint["name"] + rule)
        return name + bracketed(given)

    def bounds(self, nodes: Json) -> str:
        def bound(kind: str, inner: Json) -> str:
            return "?" * (inner["modifier"] == "maybe") + self.path(inner["trait"]) if kind == "trait_bound" else inner

        return " + ".join(sorted(bound(kind, inner) for kind, inner in map(tagged, nodes) if kind != "use"))

    def generics(self, node: Json) -> str:
        parts = []
        for parameter in node["params"]:
            inner = parameter["kind"].get("type", {})
            if not inner.get("is_synthetic"):
                parts.append(parameter["name"] + (f": {self.bounds(inner['bounds'])}" if inner.get("bounds") else ""))
        for kind, inner in map(tagged, node["where_predicates"]):
            if kind == "bound_predicate":
                parts.append(f"{self.type(inner['type'])}: {self.bounds(inner['bounds'])}")
        return bracketed(parts)

    def call(self, signature: Json) -> str:
        inputs = ", ".join("self: " * (name == "self") + self.type(each) for name, each in signature["inputs"])
        return f"({inputs})" + (f" -> {self.type(signature['output'])}" if signature["output"] else "")
