/** Which names come from the library, or from the platform. */
import { bindingOf, isGlobal } from "./_bindings.ts";
import { isCall, keyOf, type Node, programOf } from "./_tree.ts";

/** Stands for a whole module of the library. */
export const NAMESPACE = "*";

/** The package by its name on npm or JSR, or on a CDN that serves those. */
const SPECIFIER =
  /^(npm:\/?|jsr:\/?|https:\/\/.+\/)?(@coldflow\/flow|@jsr\/coldflow__flow)([@/?]|$)/;

const NODE_MODULE = /^(?:node:)?((?:events|fs|stream|timers)(?:\/promises)?)$/;

/** The path of an entry point in a clone. */
const ENTRY_POINT = /^(\.{0,2}|file:\/\/)\/(.*\/)?(mod|flow\/worker)\.ts$/;

/** The name of each file, by its `Program`. */
export const fileNames: WeakMap<Node, string> = new WeakMap();

/** Whether a file's text can hold an import of the library. */
export function mayImportLibrary(text: string): boolean {
  return /coldflow|(mod|worker)\.ts["']/.test(text);
}

/** Whether a path leads into the clone that this plugin was loaded from. */
function isInClone(path: string, file: string): boolean {
  if (!ENTRY_POINT.test(path)) return false;
  const importer = file.split(/[\\/]/).map(encodeURIComponent).join("/")
    .replace(/^\/?/, "file:///").replace(/^(file:\/+\w)%3A/, "$1:");
  const url = plainPath(new URL(path, importer));
  const clone = plainPath(new URL("../", import.meta.url));
  return url.startsWith(clone) &&
    /^(\w+\/)?\w+\.ts$/.test(url.slice(clone.length));
}

/** Hosts differ in which characters of a file's URL they escape. */
function plainPath({ href }: URL): string {
  return href.replace(
    /(%[\da-f]{2})/gi,
    (_, code) => String.fromCharCode(parseInt(code.slice(1), 16)),
  );
}

/** What a specifier names: `NAMESPACE`, or one of Node's modules, as `node:fs`. */
function moduleNamedBy(specifier: Node | undefined): string | undefined {
  const text = specifier?.literal;
  if (typeof text !== "string") return undefined;
  if (SPECIFIER.test(text)) return NAMESPACE;
  if (isInClone(text, fileNames.get(programOf(specifier!)) ?? "")) {
    return NAMESPACE;
  }
  const [, name] = NODE_MODULE.exec(text) ?? [];
  return name && `node:${name}`;
}

export interface Import {
  readonly module: string;
  /** The name of the export, unless it is the whole module. */
  readonly name?: string;
}

/** What an imported name, a `require` or an `await import` gives. */
export function importOf(node: Node): Import | undefined {
  const declared = bindingOf(node)?.id.parent;
  const module = moduleNamedBy(specifierOf(declared ?? node, node));
  if (!module) return undefined;
  const imported = declared?.imported;
  const name = imported && (imported.name ?? String(imported.literal));
  return name && name !== "default" ? { module, name } : { module };
}

function specifierOf(definition: Node, use: Node): Node | undefined {
  if (definition.type === "TSImportEqualsDeclaration") {
    return definition.children[1].children[0];
  }
  if (definition.type.startsWith("Import") && definition.local) {
    return definition.parent.source;
  }
  if (isCall(use) && use.callee.name === "require") return use.arguments[0];
  const isImport = use.type === "AwaitExpression" &&
    use.argument.type === "ImportExpression";
  return isImport ? use.argument.source : undefined;
}

/** The library's export that a name is, or `NAMESPACE` for a whole module of it. */
function importedBy(node: Node): string | undefined {
  const found = importOf(node);
  return found?.module === NAMESPACE ? found.name ?? NAMESPACE : undefined;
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
