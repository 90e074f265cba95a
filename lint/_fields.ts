/** What a class says about its fields. */
import { cached } from "./_cache.ts";
import { ancestors, descendants, keyOf, type Node } from "./_tree.ts";

export interface Field {
  /** Its initial value, and all that the class assigns to it. */
  readonly assigned: Node[];
  annotation?: Node | undefined;
}

/** The body of the class whose instance `this` is at this place. */
function classOfThis(place: Node): Node | undefined {
  const owner = ancestors(place).find(({ type }) =>
    /^(FunctionExpression|FunctionDeclaration|ClassBody)$/.test(type)
  );
  if (!owner || owner.type === "ClassBody") return owner;
  const isMethod = owner.parent.type === "MethodDefinition";
  return isMethod ? owner.parent.parent : undefined;
}

const fieldsOf = cached((body: Node): Map<string | undefined, Field> => {
  const fields = new Map<string | undefined, Field>();
  const define = (key?: string, value?: Node, annotation?: Node): void => {
    if (key === undefined) return;
    const field = fields.get(key) ?? { assigned: [] };
    fields.set(key, field);
    if (value) field.assigned.push(value);
    field.annotation ??= annotation;
  };
  for (const node of descendants(body)) {
    if (node.type === "PropertyDefinition" && node.parent === body) {
      define(keyOf(node), node.value, node.typeAnnotation);
    } else if (
      node.type === "TSParameterProperty" && classOfThis(node) === body
    ) {
      const parameter = node.children.at(-1)!;
      const id = parameter.left ?? parameter;
      define(id.name, id, id.typeAnnotation);
    } else if (
      node.type === "AssignmentExpression" &&
      node.left.object?.type === "ThisExpression" && classOfThis(node) === body
    ) {
      define(keyOf(node.left), node.right);
    }
  }
  return fields;
});

/** The definitions of the field in `this.field`. */
export function definitionsOfField(member: Node): Field {
  const body = classOfThis(member);
  return (body && fieldsOf(body).get(keyOf(member))) ?? { assigned: [] };
}
