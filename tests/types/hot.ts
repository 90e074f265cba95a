/** What the types of hot flows allow and forbid. It is checked, never run. */
import {
  createScope,
  deriveState,
  flowOf,
  MutableSharedFlow,
  MutableStateFlow,
  onSubscription,
  type SharedFlow,
  shareIn,
  type StateFlow,
  stateIn,
} from "@coldflow/flow";

const app = createScope();
const bus = new MutableSharedFlow<number>();
const state = new MutableStateFlow(0);
const shared = flowOf(1).pipe(shareIn(app, { started: "lazily" }));
const loaded = flowOf(1).pipe(
  stateIn(app, { started: "lazily", initial: null }),
);
const label = deriveState([state, loaded], (a, b) => a.toFixed(b ?? 0));

// Values are inferred.
shared satisfies SharedFlow<number>;
loaded satisfies StateFlow<number | null>;
label satisfies StateFlow<string>;
// @ts-expect-error The initial value is one of the state's values.
loaded satisfies StateFlow<number>;
// @ts-expect-error `compute` gets the values of the inputs.
deriveState([state], (text: string) => text);

// Views cannot be written to.
// @ts-expect-error A view has no `emit`.
bus.asSharedFlow().emit(1);
// @ts-expect-error A shared upstream has no `tryEmit`.
shared.tryEmit(1);
// @ts-expect-error A view cannot forget values.
bus.asSharedFlow().resetReplayCache();
// @ts-expect-error A view's value is read-only.
state.asStateFlow().value = 1;
// @ts-expect-error A view has no `update`.
state.asStateFlow().update((n: number) => n);
// @ts-expect-error A derived value is read-only.
label.value = "";
// @ts-expect-error A count is read-only.
bus.subscriptionCount.value = 1;
// @ts-expect-error A view is not the flow that it shows.
state.asStateFlow() satisfies MutableStateFlow<number>;

// Views widen. Writable flows do not, or a string could be put among numbers.
bus satisfies SharedFlow<number | string>;
state satisfies StateFlow<number | string>;
// @ts-expect-error It would accept strings.
bus satisfies MutableSharedFlow<number | string>;
// @ts-expect-error It would accept strings.
state satisfies MutableStateFlow<number | string>;

// Some functions need a hot flow, or a choice.
bus.pipe(onSubscription(({ emit }) => emit(1))) satisfies SharedFlow<number>;
// @ts-expect-error A cold flow has no subscription.
flowOf(1).pipe(onSubscription(() => {}));
// @ts-expect-error A shared flow has no current value.
deriveState([bus], () => 0);
// @ts-expect-error `started` has no default.
shareIn(app, {});
// @ts-expect-error `initial` has no default.
stateIn(app, { started: "eagerly" });
