"""Fails if a released item of the `selfopt` crate has gone or changed, wherever it is defined. Additions pass.

Usage: python scripts/checks/check_rust_api.py

With SELFOPT_RECORD_RELEASE=VERSION it first writes fixtures/releases/VERSION/rust.txt.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from rust_signatures import Json, Signatures, tagged

ROOT = Path(__file__).resolve().parents[2]
RELEASES = ROOT / "fixtures" / "releases"
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}

Key = tuple[str, ...]  # an item's kind, its crate and its path there


def document() -> dict[str, Json]:
    """rustdoc's JSON for each crate of the workspace."""
    environment = {**os.environ, "RUSTDOC": str(Path(__file__).with_name("rustdoc_json.sh"))}
    # A flag that no other run has, or cargo would take the HTML pages for this run's output.
    environment["RUSTDOCFLAGS"] = "--cfg released"
    # The feature adds no documented item, and lets cargo reuse what clippy has checked.
    command = ["cargo", "doc", "--quiet", "--locked", "--no-deps", "--features", "selfopt-cli/lapack"]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    folder = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "doc"
    return {path.stem: json.loads(path.read_text()) for path in folder.glob("selfopt*.json")}


def key_of(crate: Json, item_id: int) -> Key:
    summary = crate["paths"][str(item_id)]
    return (summary["kind"], *summary["path"])


def shown(crate: Json, ids: list[int | None]) -> list[Json]:
    """The items that are neither private nor `doc(hidden)`."""
    items = (crate["index"][str(item_id)] for item_id in ids if item_id is not None)
    return [item for item in items if {"other": "#[doc(hidden)]"} not in item["attrs"]]


class Api:
    """What a program can reach from the `selfopt` crate. Items go by their public names, so they may move."""

    def __init__(self, crates: dict[str, Json]) -> None:
        self.crates = crates
        self.definitions = {
            key_of(crate, item["id"]): (crate, item)
            for crate in crates.values()
            for item in crate["index"].values()
            if item["crate_id"] == 0 and str(item["id"]) in crate["paths"]
        }
        self.exports = sorted(self.members(("module", "selfopt"), "selfopt"))
        self.names = {key: name.removeprefix("selfopt::") for name, key in reversed(self.exports)}

    def members(self, module: Key, prefix: str) -> Iterator[tuple[str, Key]]:
        crate, definition = self.definitions[module]
        for item in shown(crate, definition["inner"]["module"]["items"]):
            use = item["inner"].get("use")
            key = key_of(crate, (use or item)["id"])
            if use and use["is_glob"]:
                yield from self.members(key, prefix)
                continue
            name = f"{prefix}::{(use or item)['name']}"
            yield name, key
            if key[0] == "module" and key in self.definitions:
                yield from self.members(key, name)

    def signatures(self, crate: Json) -> Signatures:
        return Signatures(lambda item_id: self.names.get(key := key_of(crate, item_id), key[-1]))

    def lines(self) -> set[str]:
        lines = set()
        for name, key in self.exports:
            known = self.definitions.get(key)
            lines |= set(self.describe(*known, name)) if known else {f"{name} is {'::'.join(key[1:])}"}
        for crate in self.crates.values():
            for item in crate["index"].values():
                lines |= set(self.implementation(crate, item["inner"]["impl"])) if "impl" in item["inner"] else set()
        return lines

    def describe(self, crate: Json, item: Json, name: str) -> Iterator[str]:
        """Where an addition would break a caller, as to an exhaustive enum, one line lists all the members."""
        (kind, inner), show = tagged(item["inner"]), self.signatures(crate)
        match kind:
            case "function":
                yield f"{name}: fn{show.generics(inner['generics'])}{show.call(inner['sig'])}"
                yield from [f"{name}: const fn"] * inner["header"]["is_const"]
                return
            case "struct_field":
                yield f"{name}: {show.type(inner)}"
                return
            case "constant" | "assoc_const" | "static" | "type_alias":
                yield f"{name}: {kind} {show.type(inner['type'])}"
                return
            case "struct" | "variant":
                form, fields = tagged(inner["kind"])
                listed = fields["fields"] if isinstance(fields, dict) else fields or []
                hidden = isinstance(fields, dict) and fields["has_stripped_fields"]
            case "enum":
                form, listed, hidden = "", inner["variants"], inner["has_stripped_variants"]
            case "trait":
                form, listed, hidden = "", inner["items"], True
            case _:
                yield f"{name}: {kind}"
                return
        members = shown(crate, listed)
        yield f"{name}: {kind}{show.generics(inner['generics']) if 'generics' in inner else ''}"
        if not hidden and len(members) == len(listed) and "non_exhaustive" not in item["attrs"]:
            yield f"{name}: exactly {form}({', '.join(sorted(member['name'] for member in members))})"
        if kind == "trait":
            required = [each["name"] for each in members if not each["inner"].get("function", {}).get("has_body")]
            yield f"{name}: requires ({', '.join(sorted(required))}) and ({show.bounds(inner['bounds'])})"
            yield from [f"{name}: dyn compatible"] * inner["is_dyn_compatible"]
        for member in members:
            yield from self.describe(crate, member, f"{name}::{member['name']}")

    def implementation(self, crate: Json, block: Json) -> Iterator[str]:
        keys = [key_of(crate, item_id) for item_id in mentioned([block["for"], block["trait"]])]
        ours = [key for key in keys if key[1] in self.crates]
        if block["blanket_impl"] or block["is_negative"] or not ours or any(key not in self.names for key in ours):
            return
        show = self.signatures(crate)
        if not block["trait"]:
            for member in shown(crate, block["items"]):
                yield from self.describe(crate, member, f"selfopt::{show.type(block['for'])}::{member['name']}")
        elif (trait := show.path(block["trait"])) not in UNSTABLE_TRAITS:
            yield f"impl{show.generics(block['generics'])} {trait} for {show.type(block['for'])}"


def mentioned(node: Json) -> Iterator[int]:
    """The ids of the types and traits in a part of a signature."""
    if isinstance(node, dict) and "id" in node:
        yield node["id"]
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from mentioned(child)


def main() -> int:
    today = Api(document()).lines()
    if version := os.environ.get("SELFOPT_RECORD_RELEASE"):
        (RELEASES / version / "rust.txt").write_text("".join(f"{line}\n" for line in sorted(today)))
    released = {line for path in RELEASES.glob("*/rust.txt") for line in path.read_text().splitlines()}
    for line in sorted(released - today):
        print(f"gone or changed: {line}")
    print(f"{len(released & today)} of {len(released)} released lines of the Rust API still hold")
    return 0 if released and released <= today else 1


if __name__ == "__main__":
    sys.exit(main())
