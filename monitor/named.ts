import { badArgument } from "../_core/check.ts";
import { checkFlow, defineFlow, definitionOf } from "../flow/_flow.ts";
import { hotSources } from "../flow/hot/_hot_source.ts";
import type { Operator } from "../flow/types.ts";
import type { NamedDefinition } from "./_row.ts";

/**
 * Gives the stage before it a name in the reports of `monitor`. It changes
 * nothing else: it adds no stage, and a `buffer` after it still fuses.
 *
 * @example Name an anonymous callback
 * ```ts
 * import { flowOf, map } from "@coldflow/flow";
 * import { monitor, named } from "@coldflow/flow/monitor";
 * import { assertEquals } from "@std/assert";
 *
 * let names: string[] = [];
 * await flowOf(1, 2).pipe(
 *   map((n) => n * 2),
 *   named("double"),
 *   monitor((report) => names = report.stages.map((stage) => stage.name)),
 * ).collect();
 *
 * assertEquals(names, ["flowOf", "double", "collector"]);
 * ```
 *
 * @category Monitoring
 */
export function named<T>(name: string): Operator<T> {
  if (typeof name !== "string") badArgument("named", "name", "a string", name);
  return (source) => {
    checkFlow("pipe", "the source", source);
    const definition: NamedDefinition<T> = {
      ...definitionOf(source),
      label: name,
    };
    const flow = defineFlow(definition);
    const hotSource = hotSources.get(source);
    if (hotSource) hotSources.set(flow, hotSource);
    return flow;
  };
}
