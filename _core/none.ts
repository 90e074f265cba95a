/** Stands for no value, as `undefined` is a value like any other. */
export const NONE: unique symbol = /* @__PURE__ */ Symbol("none");
