"""Compares the crate's public API, with all features, against the snapshot in public-api.txt.

    python3 .ci/public_api.py           fail on any difference
    python3 .ci/public_api.py --update  write the snapshot

Either way it fails if a line of a release is gone. A release's snapshot is frozen in released-api,
under its checksum below. What was added since the last release may still change.

Each line is one promise, so a line that is lost is a breaking change. What users may list in full
(the fields or variants of an exhaustive type, the required items of an unsealed trait) stands on
one `closed` line, which any addition changes.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / ".ci" / "public-api.txt"
# The SHA-256 of each release's lines. At a release, copy the snapshot and add a row.
RELEASES = {
    "0.1.0": "9439a841e4870fb2e3a510716cff43fd172e604bebc17e6c7cffdf60c746e4ee",
    "0.2.0": "b8c4c666e49933b9475fbc46807700d5f4afc089239d71766d8ae92ffd68670e",
}
# The compiler's own markers, and the auto traits that are not promised.
UNTRACKED_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}
UNTRACKED_TRAITS |= {"RefUnwindSafe", "Unpin", "UnwindSafe"}


def rustdoc_json() -> Json:
    """Runs rustdoc. Cargo must not see RUSTC_BOOTSTRAP, or it rebuilds the dependencies."""
    with tempfile.TemporaryDirectory() as folder:
        wrapper = Path(folder, "rustdoc")
        wrapper.write_text('#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n')
        wrapper.chmod(0o755)
        flags = "-Z unstable-options --output-format json --document-hidden-items"
        command = f"cargo rustdoc --lib --all-features -- {flags}"
        subprocess.run(command.split(), cwd=ROOT, env=os.environ | {"RUSTDOC": str(wrapper)}, check=True)
    target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
    crate: Json = json.loads((target / "doc" / "grainfall.json").read_text())
    return crate


def tagged(value: Json | str) -> tuple[str, Any]:
    """The variant and the content of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def listed(items: Iterable[str], before: str, after: str = "") -> str:
    text = ", ".join(items)
    return f"{before}{text}{after}" if text else ""


def path(node: Json) -> str:
    """Only the last segment, since the rest depends on how the source imports it."""
    return str(node["path"]).rsplit("::", 1)[-1] + arguments(node["args"])


def arguments(node: Json | None) -> str:
    match tagged(node or "none"):
        case "angle_bracketed", inner:
            return listed([*map(term, inner["args"]), *map(constraint, inner["constraints"])], "<", ">")
        case "parenthesized", inner:
            return call(inner["inputs"], inner["output"])
    return ""


def call(inputs: Iterable[Json], output: Json | None) -> str:
    return f"({', '.join(map(type_of, inputs))})" + (f" -> {type_of(output)}" if output else "")


def term(node: Json) -> str:
    kind, inner = tagged(node)
    return type_of(inner) if kind == "type" else inner if kind == "lifetime" else inner["expr"]


def constraint(node: Json) -> str:
    kind, inner = tagged(node["binding"])
    return f"{node['name']} = {term(inner)}" if kind == "equality" else f"{node['name']}: {bounds(inner)}"


def bounds(nodes: list[Json]) -> str:
    def bound(node: Json) -> str:
        match tagged(node):
            case "trait_bound", inner:
                return ("?" if inner["modifier"] == "maybe" else "") + path(inner["trait"])
            case "use", inner:
                return f"use<{', '.join(tagged(captured)[1] for captured in inner)}>"
            case _, lifetime:
                return str(lifetime)

    return " + ".join(sorted(map(bound, nodes)))


def type_of(node: Json) -> str:
    match tagged(node):
        case "resolved_path", inner:
            return path(inner)
        case "generic" | "primitive", name:
            return str(name)
        case "borrowed_ref", inner:
            lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
            return f"&{lifetime}{'mut ' * inner['is_mutable']}{type_of(inner['type'])}"
        case "tuple", parts:
            return call(parts, None)
        case "slice", inner:
            return f"[{type_of(inner)}]"
        case "array", inner:
            return f"[{type_of(inner['type'])}; {inner['len']}]"
        case "impl_trait", inner:
            return f"impl {bounds(inner)}"
        case "dyn_trait", inner:
            return "dyn " + " + ".join(path(each["trait"]) for each in inner["traits"])
        case "qualified_path", inner:
            return f"{type_of(inner['self_type'])}::{inner['name']}"
        case "function_pointer", inner:
            return "fn" + signature(inner["sig"])
    raise ValueError(f"a type that this script cannot print: {node}")


def signature(node: Json) -> str:
    return call((kind for _, kind in node["inputs"]), node["output"])


def parameters(generics: Json) -> str:
    def parameter(node: Json) -> Iterator[str]:
        kind, inner = tagged(node["kind"])
        if kind != "type":
            yield node["name"]
        elif not inner["is_synthetic"]:
            default = f" = {type_of(inner['default'])}" if inner["default"] else ""
            yield node["name"] + listed([bounds(inner["bounds"])], ": ") + default

    return listed((text for node in generics["params"] for text in parameter(node)), "<", ">")


def conditions(generics: Json) -> str:
    found = (each.get("bound_predicate") for each in generics["where_predicates"])
    return listed((f"{type_of(each['type'])}: {bounds(each['bounds'])}" for each in found if each), " where ")


def is_exhaustive(item: Json) -> bool:
    return not any("non_exhaustive" in str(attribute) for attribute in item["attrs"])


class Api:
    """The lines of a crate's snapshot."""

    def __init__(self, crate: Json) -> None:
        self.index: dict[str, Json] = crate["index"]
        self.paths: dict[str, Json] = crate["paths"]
        self.exports = list(self.walk(self.index[str(crate["root"])], ""))
        self.nameable = {item["id"] for _, item in self.exports}

    def items(self, ids: Iterable[int | None]) -> list[Json]:
        return [self.index[str(id)] for id in ids if str(id) in self.index]

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
        for item in self.items(module["inner"]["module"]["items"]):
            kind, inner = tagged(item["inner"])
            name = inner["name"] if kind == "use" else item["name"]
            if kind == "use":
                if inner["is_glob"]:
                    raise ValueError(f"a glob export in {prefix}, which hides what it makes public")
                item = self.index.get(str(inner["id"]), item)
            if prefix + name == "manual":  # It exists only for rustdoc.
                continue
            yield prefix + name, item
            if "module" in item["inner"] and item["crate_id"] == 0:
                yield from self.walk(item, f"{prefix}{name}::")

    def lines(self) -> set[str]:
        lines: set[str] = set()
        for name, item in self.exports:
            lines.update([f"{name} use"] if name.startswith("prelude::") else self.describe(name, item))
        return lines

    def is_private(self, trait: Json) -> bool:
        return self.paths.get(str(trait["id"]), {}).get("crate_id", 0) == 0 and trait["id"] not in self.nameable

    def describe(self, name: str, item: Json, context: str = "") -> Iterator[str]:
        kind, inner = tagged(item["inner"])
        generics = inner.get("generics") if isinstance(inner, dict) else None
        head, tail = (parameters(generics), conditions(generics)) if generics else ("", "")
        match kind:
            case "function":
                yield f"{name} fn{head}{signature(inner['sig'])}{tail}{context}"
                if inner["header"]["is_const"]:
                    yield f"{name} is const"
            case "constant" | "assoc_const" | "static":
                yield f"{name} const {type_of(inner['type'])}{context}"
            case "type_alias" | "assoc_type":
                limits = listed([bounds(inner.get("bounds", []))], ": ")
                yield f"{name} type{head}{limits}" + (f" = {type_of(inner['type'])}" if inner["type"] else "")
            case "struct_field":
                yield f"{name} field {type_of(inner)}"
            case "struct" | "variant":
                yield f"{name} {kind}{head}{tail}"
                yield from self.fields(name, item, inner["kind"])
            case "enum":
                yield f"{name} enum{head}{tail}"
                yield from self.members(name, self.items(inner["variants"]), is_exhaustive(item))
            case "trait":
                yield from self.trait(name, inner, head, tail)
            case _:
                yield f"{name} {kind}"
        if kind in ("struct", "enum"):
            for block in self.items(inner["impls"]):
                yield from self.block(name, block["inner"]["impl"])

    def members(self, name: str, members: list[Json], is_closed: bool) -> Iterator[str]:
        for member in members:
            yield from self.describe(f"{name}::{member['name']}", member)
        if is_closed:
            yield f"{name} closed {{{', '.join(sorted(member['name'] for member in members))}}}"

    def fields(self, name: str, item: Json, layout: Json | str) -> Iterator[str]:
        kind, inner = tagged(layout)
        ids = (inner if kind == "tuple" else inner["fields"]) if inner else []
        has_private = None in ids or (isinstance(inner, dict) and inner["has_stripped_fields"])
        is_closed = is_exhaustive(item) and not has_private
        if is_closed and not ids:
            yield f"{name} closed {'{}' if inner else 'unit'}"
        else:
            yield from self.members(name, self.items(ids), is_closed)

    def trait(self, name: str, trait: Json, head: str, tail: str) -> Iterator[str]:
        parents = [each["trait_bound"]["trait"] for each in trait["bounds"] if "trait_bound" in each]
        members = self.items(trait["items"])
        yield f"{name} trait{head}{tail}"
        yield from (f"{name} implies {path(parent)}" for parent in parents if not self.is_private(parent))
        yield from self.members(name, members, is_closed=False)
        if trait["is_dyn_compatible"]:
            yield f"{name} is dyn-compatible"
        if not any(map(self.is_private, parents)):
            bodies = ((each["name"], *tagged(each["inner"])) for each in members)
            default = {"function": "has_body", "assoc_type": "type", "assoc_const": "value"}
            required = sorted(member for member, kind, inner in bodies if not inner[default[kind]])
            yield f"{name} closed{listed([bounds(trait['bounds'])], ': ')} {{{', '.join(required)}}}"
        for block in (each["inner"]["impl"] for each in self.items(trait["implementations"])):
            target = block["for"].get("resolved_path")
            if target is None or (target["id"] not in self.nameable and not self.is_private(target)):
                yield from self.block(name, block)

    def block(self, name: str, block: Json) -> Iterator[str]:
        generics, trait = block["generics"], block["trait"]
        if trait is None:
            context = f" in impl{parameters(generics)} {type_of(block['for'])}{conditions(generics)}"
            for member in self.items(block["items"]):
                yield from self.describe(f"{name}::{member['name']}", member, context * ("<" in context))
        elif block["blanket_impl"] or block["is_negative"] or path(trait) in UNTRACKED_TRAITS or self.is_private(trait):
            return
        elif block["is_synthetic"]:
            yield f"{name} impl {path(trait)}"
        else:
            target = type_of(block["for"])
            target = "" if name.rsplit("::", 1)[-1] == target else f" for {target}"
            yield f"{name} impl{parameters(generics)} {path(trait)}{target}{conditions(generics)}"
            # A law's state can be read from a contact; its parameters are documented as private.
            for member in self.items(block["items"]):
                if "assoc_type" in member["inner"] and member["name"] != "Params":
                    yield from self.describe(f"{name}::{member['name']}", member)


def released() -> set[str]:
    """Every line that a release has promised."""
    promised: set[str] = set()
    for version, checksum in RELEASES.items():
        lines = (ROOT / ".ci" / "released-api" / f"{version}.txt").read_text().splitlines()
        if hashlib.sha256("\n".join(lines).encode()).hexdigest() != checksum:
            sys.exit(f"The snapshot of {version} was edited. It must stay as it was released.")
        promised.update(lines)
    return promised


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--update", action="store_true", help="write the snapshot")
    parser.add_argument("--json", type=Path, help="read this output of rustdoc instead of running it")
    options = parser.parse_args()

    now = Api(json.loads(options.json.read_text()) if options.json else rustdoc_json()).lines()
    if broken := released() - now:
        print(*(f"- {line}" for line in sorted(broken)), sep="\n")
        print(f"Breaking change: {len(broken)} released lines are gone.")
        return 1
    changed = now ^ set(SNAPSHOT.read_text().splitlines())
    for line in sorted(changed):
        print("+" if line in now else "-", line)
    if options.update:
        SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(now)))
    elif changed:
        print(f"{len(changed)} lines differ. If that is meant, run with --update. A release makes them permanent.")
        return 1
    print(f"The public API matches its snapshot of {len(now)} lines.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
