/** The types that `select` infers. This file is checked, and never run. */
import {
  type Channel,
  type Job,
  onJoin,
  onReceive,
  onReceiveCatching,
  onSend,
  onTimeout,
  select,
} from "@coldflow/flow";
import { typeOf } from "./type_of.ts";

declare const numbers: Channel<number>;
declare const texts: Channel<string>;
declare const job: Job;
declare const enabled: boolean;

// The union of all five kinds of handler, with promises unwrapped.
typeOf(select([
  onReceive(numbers, (n) => n),
  onReceiveCatching(
    texts,
    (result) => result.state === "ok" ? [result.value] : null,
  ),
  onSend(texts, "a", () => Promise.resolve(new Date())),
  onTimeout(1, () => "late" as const),
  onJoin(job, () => undefined),
])).is<Promise<number | string[] | null | Date | "late" | undefined>>();

// Falsy entries add nothing to it.
typeOf(select([
  enabled && onReceive(texts, (text) => text),
  enabled ? onReceive(numbers, (n) => n) : undefined,
  null,
])).is<Promise<string | number>>();

typeOf(select([numbers, numbers].map((it) => onReceive(it, (n) => n > 0)))).is<
  Promise<boolean>
>();

const mixed = select([onReceive(numbers, (n) => n), onTimeout(1, String)]);
// @ts-expect-error The result is not just one member of the union.
typeOf(mixed).is<Promise<number>>();

// @ts-expect-error The value must fit the channel.
onSend(numbers, "a", () => {});

// @ts-expect-error The handler must take the channel's values.
onReceive(numbers, (text: string) => text);

// @ts-expect-error A result has a value only once its state is known.
onReceiveCatching(numbers, (result) => result.value);

// @ts-expect-error A promise is no clause.
select([numbers.receive()]);
