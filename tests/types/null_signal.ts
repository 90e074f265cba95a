/** Every wait takes `{ signal: null }`, as `fetch` does. */
import * as f from "@coldflow/flow";
import { observe, timeline } from "@coldflow/flow/testing";

const none = { signal: null };
declare const numbers: f.Flow<number>;
declare const job: f.Job;
declare const channel: f.Channel<number>;
declare const receiver: f.ReceiveChannel<number>;
declare const producer: f.ProducerScope<number>;
declare const request: RequestInit;

f.delay(1, none);
f.delay(1, request);
f.yieldNow(none);
f.abortable(Promise.resolve(), none);
f.isCancellation(1, none);
f.scope(() => {}, { signal: null, supervisor: true });
f.createScope(none).join(none);
f.withTimeout(1, () => {}, none);
f.withTimeoutOrUndefined(1, () => {}, none);
f.withRetry(1, () => {}, { signal: null, backoff: {} });
f.raceOf([() => {}], none);
f.anyOf([() => {}], none);
job.join(none);
job.result(none);

new f.Mutex().lock(none);
new f.Mutex().withLock(() => {}, none);
new f.Semaphore(1).acquire(none);
new f.Semaphore(1).withPermit(() => {}, none);
new f.RateLimiter(1, 1).acquire(none);

channel.send(1, none);
producer.send(1, none);
for (const source of [channel, receiver]) {
  source.receive(none);
  source.receiveCatching(none);
  source.receiveMany(2, none);
  source.values(none);
}
new f.Broadcast<number>({ capacity: 1 }).send(1, none);
f.consumeEach(channel, () => {}, none);
f.select([f.onTimeout(1, () => {})], none);

numbers.collect(() => {}, none);
numbers.values(none);
new f.MutableSharedFlow<number>().emit(1, none);
numbers.pipe(f.count(none));
numbers.pipe(f.first(none));
numbers.pipe(f.last(none));
numbers.pipe(f.single(none));
numbers.pipe(f.toArray(none));
numbers.pipe(f.find(Boolean, none));
numbers.pipe(f.fold(0, (a, b) => a + b, none));
numbers.pipe(f.collectLatest(() => {}, none));
numbers.pipe(f.pipeTo(new WritableStream<number>(), none));
numbers.pipe(timeline(none));
observe(numbers, () => {}, none);
