/** Which names come from the library. */
import { bindingOf, isGlobal } from "./_bindings.ts";
import { isCall, keyOf, type Node } from "./_tree.ts";

/** Stands for a whole module of the library. */
export const NAMESPACE = "*";

/** The package by its name on npm or JSR, or on a CDN that serves those. */
const SPECIFIER =
  /^(npm:\/?|jsr:\/?|https:\/\/.+\/)?(@coldflow\/flow|@jsr\/coldflow__flow)([@/?]|$)/;

function isLibrary(specifier: Node | undefined): boolean {
  const text = specifier?.literal;
  return typeof text === "string" && SPECIFIER.test(text);
}

/** The export that an imported name is, or `NAMESPACE` for a whole module. */
export function importedBy(node: Node): string | undefined {
  if (isCall(node) && node.callee.name === "require") {
    return isLibrary(node.arguments[0]) ? NAMESPACE : undefined;
  }
  if (node.type === "AwaitExpression") {
    const { type, source } = node.argument;
    return type === "ImportExpression" && isLibrary(source)
      ? NAMESPACE
      : undefined;
  }
  const specifier = bindingOf(node)?.id.parent;
  if (specifier?.type === "TSImportEqualsDeclaration") {
    const [source] = specifier.children[1].children;
    return isLibrary(source) ? NAMESPACE : undefined;
  }
  if (!specifier?.local || !isLibrary(specifier.parent.source)) {
    return undefined;
  }
  const { imported } = specifier;
  return imported ? imported.name ?? String(imported.literal) : NAMESPACE;
}

/** The library's type that an annotation names, if only as one that may be absent. */
export function typeNamedBy(type: Node | undefined): string | undefined {
  switch (type?.type) {
    case "TSTypeAnnotation":
      return typeNamedBy(type.typeAnnotation);
    case "TSUnionType": {
      const present = type.children
        .filter((member) => !/^TS(Null|Undefined)Keyword$/.test(member.type));
      return present.length === 1 ? typeNamedBy(present[0]) : undefined;
    }
    case "TSTypeReference": {
      const { typeName } = type;
      if (typeName.type === "Identifier") return importedBy(typeName);
      const isOurs = importedBy(typeName.left) === NAMESPACE;
      return isOurs ? typeName.right.name : undefined;
    }
  }
  return undefined;
}

/** Whether this is the platform's `fetch`. */
export function isFetch(node: Node): boolean {
  if (node.type !== "MemberExpression") return isGlobal(node, "fetch");
  return keyOf(node) === "fetch" &&
    ["globalThis", "self", "window"].some((it) => isGlobal(node.object, it));
}
